// Command pack builds the loadable extension: the shared library, followed by
// the footer from which DuckDB learns what it is. Run it inside the module:
//
//	go run ./cmd/extension/pack build/gbkmv.duckdb_extension
package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"

	"github.com/gbkmv/gbkmv/internal/version"
)

func main() {
	if len(os.Args) != 2 {
		fmt.Fprintln(os.Stderr, "usage: pack FOLDER/gbkmv.duckdb_extension")
		os.Exit(2)
	}
	if err := pack(os.Args[1]); err != nil {
		fmt.Fprintln(os.Stderr, "pack:", err)
		os.Exit(1)
	}
}

func pack(target string) error {
	if err := os.MkdirAll(filepath.Dir(target), 0o755); err != nil {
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
	build.Stdout, build.Stderr = os.Stderr, os.Stderr
	if err := build.Run(); err != nil {
		return fmt.Errorf("go build: %w", err)
	}
	code, err := os.ReadFile(library)
	if err != nil {
		return err
	}
	if err := os.WriteFile(library, append(code, footer()...), 0o755); err != nil {
		return err
	}
	return os.Rename(library, target)
}

// footer is a WebAssembly custom section, which DuckDB uses on every platform:
// its header, eight fields that are read from last to first, and room for a
// signature.
func footer() []byte {
	data := []byte("\x00\x93\x04\x10duckdb_signature\x80\x04")
	for _, field := range []string{"", "", "", "C_STRUCT", version.String, "v1.5.6", platform(), "4"} {
		data = append(append(data, field...), make([]byte, 32-len(field))...)
	}
	return append(data, make([]byte, 256)...)
}

func platform() string {
	if runtime.GOOS == "darwin" {
		return "osx_" + runtime.GOARCH
	}
	return runtime.GOOS + "_" + runtime.GOARCH
}
