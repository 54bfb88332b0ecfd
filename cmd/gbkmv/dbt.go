package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/report/schema"
)

// writeDbt writes the properties to w, which stands for the file at path, and the singular tests to a folder if there is one.
func writeDbt(w io.Writer, found *discover.Schema, path, folder string, quiet bool) error {
	target, err := filepath.Abs(path)
	if err != nil {
		return err
	}
	// A manifest has paths from the project's folder, and does not say where that is.
	replaces := func(file string) bool {
		return file != "" && isRegular(path) && strings.HasSuffix(filepath.ToSlash(target), "/"+filepath.ToSlash(file))
	}
	for _, t := range found.Tables {
		if t.Dbt != nil && replaces(t.Dbt.DescribedIn) && !isWrittenForDbt(path) {
			return fmt.Errorf("the output %s would replace the project's own description of %s; write it to another file", path, t.Dbt.Name)
		}
	}
	files, err := schema.PlanDbt(found, schema.DbtOptions{Replaces: replaces, HasFolder: folder != ""})
	if err != nil {
		return err
	}
	if files.LeftOut > 0 && !quiet {
		warn(fmt.Sprintf("warning: %d of the tests cannot stand in this file; to write them too, give --dbt-tests tests/gbkmv", files.LeftOut))
	}
	if folder != "" {
		err = replaceSingularTests(folder, files.Singular)
		if err != nil {
			return err
		}
	}
	_, err = w.Write(files.Properties)
	return err
}

// isWrittenForDbt reports whether a file's first line says that gbkmv wrote it.
func isWrittenForDbt(path string) bool {
	text, _ := os.ReadFile(path) // what cannot be read is not ours
	return strings.HasPrefix(strings.TrimLeft(string(text), "#- "), schema.DbtMark)
}

// replaceSingularTests makes the tests in a folder that gbkmv wrote be just these. It touches no other file.
func replaceSingularTests(folder string, tests map[string]string) error {
	entries, err := os.ReadDir(folder)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	var stale []string
	for _, entry := range entries {
		path := filepath.Join(folder, entry.Name())
		isOurs := entry.Type().IsRegular() && strings.HasPrefix(entry.Name(), "gbkmv_") && filepath.Ext(path) == ".sql" && isWrittenForDbt(path)
		_, isWanted := tests[entry.Name()]
		if isWanted && !isOurs {
			return fmt.Errorf("a test would replace %s, which gbkmv did not write; rename it", path)
		}
		if isOurs && !isWanted {
			stale = append(stale, path)
		}
	}
	err = os.MkdirAll(folder, 0o777)
	for _, name := range slices.Sorted(maps.Keys(tests)) {
		if err == nil {
			err = os.WriteFile(filepath.Join(folder, name), []byte(tests[name]), 0o666)
		}
	}
	for _, path := range stale {
		if err == nil {
			err = os.Remove(path)
		}
	}
	return err
}
