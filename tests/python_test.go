package tests

import (
	"fmt"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/frontend"
)

// TestPythonOptions keeps Python's keywords the same as package discover's declarations.
func TestPythonOptions(t *testing.T) {
	t.Parallel()
	types := map[string]string{
		"string": "str", "[]string": "str | Sequence[str]", "bool": "bool", "*bool": "bool",
		"int": "int", "*int": "int", "int64": "int", "float64": "float",
	}
	var classes, flags, defaults strings.Builder
	flagged := map[string]bool{}
	for i, options := range []any{new(discover.Options), new(discover.ProfileOptions), new(discover.InclusionOptions), new(discover.KeyOptions), new(discover.TableOptions), new(discover.ContextOptions), new(discover.PathOptions), new(discover.JoinOptions), new(discover.CheckOptions)} {
		class := reflect.TypeOf(options).Elem().Name()
		if i == 0 {
			classes.WriteString("\n\nclass Options(TypedDict, total=False):\n    \"\"\"How to read a source. None leaves an option's default.\"\"\"\n\n" +
				"    quiet: bool | None  # give no warnings about how files were read\n")
		} else {
			fmt.Fprintf(&classes, "\n\nclass %s(Options, total=False):\n", class)
		}
		for _, o := range frontend.Options(options) {
			keyword, _ := o.Name(frontend.Python)
			flag, _ := o.Name(frontend.Command)
			if keyword == "" {
				continue
			}
			switch {
			case o.IsPositional() && o.Default() == "":
			case o.IsPositional():
				fmt.Fprintf(&defaults, "%s_%s: %s = %s\n", strings.ToUpper(strings.TrimSuffix(class, "Options")), strings.ToUpper(keyword), types[o.Value.Type().String()], o.Default())
			default:
				fmt.Fprintf(&classes, "    %s: %s | None  # %s\n", keyword, types[o.Value.Type().String()], o.Tag.Get("help"))
			}
			if !flagged[keyword] {
				fmt.Fprintf(&flags, "    %q: %q,\n", keyword, flag)
			}
			flagged[keyword] = true
		}
	}
	expectFile(t, filepath.Join(root, "python", "src", "gbkmv", "_options.py"),
		`"""The options that package discover declares. Written by: go test ./tests -run TestPythonOptions -rewrite"""`+
			"\n\n# ruff: noqa: E501\n# fmt: off\n\nfrom collections.abc import Sequence\nfrom typing import TypedDict\n\n"+defaults.String()+
			"\n# The command's flag for each keyword.\nFLAGS = {\n"+flags.String()+"}\n"+classes.String())
}
