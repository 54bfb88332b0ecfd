// Command pack builds the loadable extension: the shared library, followed by
// the footer from which DuckDB learns what it is. Run it inside the module:
//
//	go run ./cmd/extension/pack build/gbkmv.duckdb_extension
//
// With -platform it builds for another system, using the compilers in CC and CXX.
package main

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/gbkmv/gbkmv/internal/version"
)

func main() {
	platform := flag.String("platform", platformOf(runtime.GOOS, runtime.GOARCH), "DuckDB's `name` for the system to build for")
	flag.Parse()
	if flag.NArg() != 1 {
		fmt.Fprintln(os.Stderr, "usage: pack [-platform NAME] FOLDER/gbkmv.duckdb_extension")
		os.Exit(2)
	}
	err := pack(flag.Arg(0), *platform)
	if err != nil {
		fmt.Fprintln(os.Stderr, "pack:", err)
		os.Exit(1)
	}
}

func pack(target, platform string) error {
	system, processor, err := goTarget(platform)
	if err != nil {
		return err
	}
	err = os.MkdirAll(filepath.Dir(target), 0o755)
	if err != nil {
		return err
	}
	// A running DuckDB may have the target mapped, so it is replaced, not rewritten.
	scratch, err := os.MkdirTemp(filepath.Dir(target), "pack")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	library := filepath.Join(scratch, "gbkmv.so")
	build := exec.Command("go", "build", "-buildmode=c-shared", "-ldflags=-s -w", "-o", library, "github.com/gbkmv/gbkmv/cmd/extension")
	build.Env = append(os.Environ(), "CGO_ENABLED=1", "GOOS="+system, "GOARCH="+processor)
	build.Stdout, build.Stderr = os.Stderr, os.Stderr
	err = build.Run()
	if err != nil {
		return fmt.Errorf("go build: %w", err)
	}
	code, err := os.ReadFile(library)
	if err != nil {
		return err
	}
	err = os.WriteFile(library, append(code, footer(platform)...), 0o755)
	if err != nil {
		return err
	}
	return os.Rename(library, target)
}

// footer is a WebAssembly custom section, which DuckDB uses on every platform:
// its header, eight fields that are read from last to first, and room for a
// signature. It names the first version of the C API, so that the extension
// itself can decide which hosts have the calls that it needs.
func footer(platform string) []byte {
	data := []byte("\x00\x93\x04\x10duckdb_signature\x80\x04")
	for _, field := range []string{"", "", "", "C_STRUCT", version.String, "v1.2.0", platform, "4"} {
		data = append(append(data, field...), make([]byte, 32-len(field))...)
	}
	return append(data, make([]byte, 256)...)
}

// platformOf gives DuckDB's name for one of Go's targets.
func platformOf(system, processor string) string {
	switch system {
	case "darwin":
		return "osx_" + processor
	case "windows":
		// cgo compiles with MinGW, whose code cannot catch the exceptions of a DuckDB from Microsoft's
		// compiler. Such a DuckDB calls itself windows_amd64, and refuses a file with this name.
		return "windows_" + processor + "_mingw"
	}
	return system + "_" + processor
}

// goTarget is the inverse of platformOf.
func goTarget(platform string) (system, processor string, err error) {
	var known []string
	for _, system := range []string{"linux", "darwin", "windows"} {
		for _, processor := range []string{"amd64", "arm64"} {
			name := platformOf(system, processor)
			if name == platform {
				return system, processor, nil
			}
			known = append(known, name)
		}
	}
	return "", "", fmt.Errorf("cannot build for %q: the platforms are %s", platform, strings.Join(known, ", "))
}
