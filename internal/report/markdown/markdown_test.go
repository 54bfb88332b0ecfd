package markdown

import (
	"fmt"
	"strings"
	"testing"

	"github.com/gbkmv/gbkmv/discover"
)

func TestFortyTablesFitOnAPage(t *testing.T) {
	found := &discover.Schema{}
	for i := range 40 {
		table := discover.SchemaTable{Name: fmt.Sprint("some_table", i), Rows: 123456, PrimaryKey: []string{"a_column0"}}
		for c := range 10 {
			table.Columns = append(table.Columns, discover.SchemaColumn{Name: fmt.Sprint("a_column", c), Type: []string{"BIGINT", "VARCHAR", "DATE"}[c%3]})
		}
		found.Tables = append(found.Tables, table)
		found.ForeignKeys = append(found.ForeignKeys, discover.ForeignKey{
			FromTable: table.Name, ToTable: "some_table0", Chosen: true, Score: 1, NullRows: 12, JoinCondition: `child."a_column3" = parent."a_column0"`,
		})
	}
	if size := len(Page(found)); size > 12_000 {
		t.Errorf("the page has %d bytes", size)
	}
}

func TestNoNameLeavesItsCodeSpan(t *testing.T) {
	for text, want := range map[string]string{"a": "`a`", "`a` ``<b>": "``` `a` ``<b> ```", "a\n# b\u202e": "`a\\n# b\\u202e`"} {
		if got := code(text); got != want {
			t.Errorf("%q gives %q, want %q", text, got, want)
		}
	}
}

func TestACopyListsOnlyWhatDiffers(t *testing.T) {
	columns := func(names string) (columns []discover.SchemaColumn) {
		for name := range strings.FieldsSeq("first_name last_name street_address postal_code country_code phone_number " + names) {
			columns = append(columns, discover.SchemaColumn{Name: name, Type: "VARCHAR"})
		}
		return columns
	}
	page := Page(&discover.Schema{Tables: []discover.SchemaTable{
		{Name: "a", Columns: columns("id")},
		{Name: "a_old", Columns: columns(""), Role: discover.TableRole{DerivedFrom: []string{"a"}, Derivation: "copy"}},
	}})
	if !strings.HasSuffix(page, "Copy of `a`, so use that\n- Its origin's columns, without `id`\n") {
		t.Errorf("the page is\n%s", page)
	}
}
