package source

import (
	"context"
	"fmt"
	"slices"

	"github.com/gbkmv/gbkmv/internal/source/driver"
	"github.com/gbkmv/gbkmv/internal/source/driver/duckdb"
	"github.com/gbkmv/gbkmv/internal/source/grid"
	"github.com/gbkmv/gbkmv/internal/source/locate"
	"github.com/gbkmv/gbkmv/internal/source/setup"
)

// prepare makes the set's DuckDB ready, and runs the user's own statements in it.
func (s *Set) prepare(ctx context.Context, db Database) error {
	prepared := &setup.Database{
		DB: db, MayInstall: s.opts.Standalone, Offline: s.opts.Offline, NoValues: s.opts.NoValues, Spelling: s.opts.Spelling,
		Announce: func(extension string) {
			s.warn("", grid.AboutDownload, fmt.Sprintf("downloading DuckDB's %s extension; %s forbids that", extension, s.opts.Spelling.Of("Offline")))
		},
	}
	s.session.DB = prepared
	s.session.IsTable = s.isTable
	if s.opts.Init == "" {
		return nil
	}
	script, err := prepared.RunFile(ctx, s.opts.Init)
	s.session.Settings += script // which can change how DuckDB reads a file
	return err
}

// find lists what is to be read: the files that the names stand for, and then the catalogs.
func (s *Set) find(ctx context.Context, names []string) (files []*locate.File, err error) {
	for i, content := range s.opts.Arrow {
		files = append(files, &locate.File{
			Path: names[i], Source: i, Named: true, Claimed: true, Format: formatOf(".arrows"), Content: content, Size: int64(len(content)),
		})
	}
	if s.opts.Arrow != nil {
		return files, nil
	}
	files, err = locate.Find(ctx, names, locate.Options{
		DB: s.session.DB, Allow: s.opts.Allow, Fail: s.fail, Warn: s.warn, IsTable: s.isTable,
		Repeats: s.opts.Names != nil, Stdin: s.opts.Stdin != nil, URLs: s.opts.Standalone,
	})
	if err != nil {
		return nil, err
	}
	for i, name := range s.opts.Catalogs {
		catalog, err := duckdb.FindCatalog(ctx, s.session, name)
		if err != nil {
			return nil, err
		}
		catalog.Source = len(names) + i
		if !slices.Contains(s.opts.Catalogs[:i], name) {
			files = append(files, catalog)
		}
	}
	return files, nil
}

// inputsOf drops the files whose paths show that they are not wanted, and makes the others ready for their drivers.
func (s *Set) inputsOf(files []*locate.File) []*driver.Input {
	inputs := make([]*driver.Input, len(files))
	for i, file := range files {
		in := &driver.Input{File: file, Session: s.session}
		in.Choose = func(entries []driver.Entry, repeating ...driver.Entry) []driver.Entry {
			return s.chooseEntries(in, entries, repeating)
		}
		inputs[i] = in
	}
	return s.chooseInputs(inputs)
}

// ofSource returns the entry for a source in an option that has one for each name, or "" if there is none.
func ofSource(option []string, file *locate.File) string {
	if file.Source < len(option) {
		return option[file.Source]
	}
	return ""
}
