package schema

import (
	"strings"
	"testing"
)

func TestMergeTblsKeepsTheConfiguration(t *testing.T) {
	const written = "relations:\n  - table: a\n    columns: [b]\n"
	block := func(indent string) string {
		return indent + strings.Join([]string{tblsBegin, "- table: a", "  columns: [b]", tblsEnd}, "\n"+indent) + "\n"
	}
	for config, want := range map[string]string{
		"":                        "relations:\n" + block("  "),
		"dsn: x":                  "dsn: x\nrelations:\n" + block("  "),
		"relations: []\ndsn: x\n": "relations:\n" + block("  ") + "dsn: x\n",
		"relations: # own\n# note\n- table: z\nlint:\n  relations: 1\n": "relations: # own\n" + block("") + "# note\n- table: z\nlint:\n  relations: 1\n",
		"relations:\r\n    -\r\n      table: z\r\n":                     strings.ReplaceAll("relations:\n"+block("    ")+"    -\n      table: z\n", "\n", "\r\n"),
	} {
		for range 2 { // the second time replaces the first
			got, err := MergeTbls(config, written)
			if err != nil || got != want {
				t.Errorf("%q gives %q and %v, want %q", config, got, err, want)
			}
			config = got
		}
	}
	for _, config := range []string{"relations: [{table: z}]", "relations:\n  [{table: z}]", `{"dsn": "x"}`, "relations:\n" + tblsBegin + "\n- table: z"} {
		got, err := MergeTbls(config, written)
		if err == nil {
			t.Errorf("%q gives %q", config, got)
		}
	}
}
