package schema

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/report/rows"
)

// Mermaid writes an entity-relationship diagram in Mermaid's language.
func Mermaid(w io.Writer, found *discover.Schema) error { return render(w, found, writeMermaid) }

func writeMermaid(out *bytes.Buffer, m *model) {
	tables := m.spell(rows.Printable, mermaidString).tables
	columns := m.spell(mermaidWord, func(name string) string { return name }).columns
	out.WriteString("erDiagram\n")
	for _, t := range m.tables {
		fmt.Fprintf(out, "    %s {\n", tables[t.index])
		for c, column := range t.Columns {
			name := columns[t.index][c]
			fmt.Fprintf(out, "        %s %s", mermaidType(column.Type), name)
			var marks []string
			if slices.Contains(t.primary, c) {
				marks = append(marks, "PK")
			}
			if t.isReference(c) {
				marks = append(marks, "FK")
			}
			if t.isUnique(c) {
				marks = append(marks, "UK")
			}
			if marks != nil {
				out.WriteString(" " + strings.Join(marks, ", "))
			}
			// An attribute cannot be quoted, so its true name goes in its comment.
			if name != column.Name && column.Name != "" {
				out.WriteString(" " + mermaidString(rows.Printable(column.Name)))
			}
			out.WriteByte('\n')
		}
		out.WriteString("    }\n")
	}
	for _, r := range m.keys {
		parent, line, child := "||", "..", "o{"
		if r.mayLackParent() {
			parent = "|o"
		}
		if r.repeatsRows() {
			parent = "}" + parent[1:]
		}
		// By Mermaid's convention a solid line is a key that identifies the child.
		if !slices.ContainsFunc(r.fromColumns, func(c int) bool { return !slices.Contains(r.from.primary, c) }) {
			line = "--"
		}
		if r.OneToOne {
			child = "o|"
		}
		label := strings.Join(r.FromColumns, ", ")
		if r.ConditionColumn != "" {
			label += " where " + r.ConditionColumn + " is " + r.ConditionValue
		} else if r.PicksVersion {
			label += ", to one version"
		} else if r.hasCondition() && r.FilterSQL == "" {
			label += ", spelled differently"
		}
		label = mermaidString(rows.Printable(label))
		fmt.Fprintf(out, "    %s %s%s%s %s : %s\n", tables[r.to.index], parent, line, child, tables[r.from.index], label)
	}
}

// mermaidString quotes text. Mermaid reads Markdown, HTML and directives even
// between quotes, so all but plain characters become entity codes.
func mermaidString(text string) string {
	runes := []rune(text)
	plain := func(i int) bool {
		return i >= 0 && i < len(runes) && (unicode.IsLetter(runes[i]) || unicode.IsDigit(runes[i]))
	}
	// "direction TB" is taken for a statement wherever it stands in a line.
	spaceIsSafe := !strings.Contains(strings.ToLower(text), "direction")
	var out strings.Builder
	for i, r := range runes {
		inner := plain(i-1) && plain(i+1)
		switch {
		case plain(i), inner && strings.ContainsRune("_-./", r), r == ',', r == ' ' && spaceIsSafe && i > 0:
			out.WriteRune(r)
		default:
			fmt.Fprintf(&out, "#%d;", r)
		}
	}
	return `"` + out.String() + `"`
}

// mermaidWord makes a name that Mermaid reads as one attribute.
func mermaidWord(name string) string {
	word := strings.Map(func(r rune) rune {
		if r < 0x80 && unicode.IsDigit(r) || unicode.IsLetter(r) && (r < 0x80 || r >= 0xC0 && r <= 0xFFFF) {
			return r
		}
		return '_'
	}, name)
	if word == "" {
		return ""
	}
	// The marks PK, FK and UK end at any character that is not ASCII.
	head := strings.ToUpper(word)
	if end := strings.IndexFunc(head, func(r rune) bool { return r >= 0x80 }); end >= 0 {
		head = head[:end]
	}
	if unicode.IsDigit(rune(word[0])) || head == "PK" || head == "FK" || head == "UK" {
		return "_" + word
	}
	return word
}

// mermaidType drops a type's parameters, which can hold any text.
func mermaidType(kind string) string {
	head, _, _ := strings.Cut(strings.TrimRight(kind, "[]0123456789"), "(")
	head = mermaidWord(head)
	if head == "" {
		head = "VARCHAR"
	}
	if strings.HasSuffix(kind, "]") {
		return head + "[]"
	}
	return head
}
