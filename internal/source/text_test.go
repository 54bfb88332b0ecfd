package source_test

import (
	"bytes"
	"encoding/csv"
	"flag"
	"fmt"
	"strings"
	"testing"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"pgregory.net/rapid"

	"github.com/gbkmv/gbkmv/internal/source"
)

func init() { _ = flag.Set("rapid.seed", "1") } // the command line overrules it

const (
	clean        = "id,name,price,day\n1,Zoë,1.5,2024-01-31\n2,\"Roe, J\",,2024-02-01\n3,,20.25,\n"
	cleanColumns = "id BIGINT, name VARCHAR, price DOUBLE, day DATE"
	cleanRows    = "1|Zoë|1.5|2024-01-31 / 2|Roe, J|∅|2024-02-01 / 3|∅|20.25|∅"
)

func encode(e encoding.Encoding, text string) string {
	encoded, err := e.NewEncoder().String(text)
	if err != nil {
		panic(err)
	}
	return encoded
}

func gzipped(text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = w.Write([]byte(text))
	_ = w.Close()
	return out.String()
}

func zstded(text string) string {
	w, _ := zstd.NewWriter(nil)
	return string(w.EncodeAll([]byte(text), nil))
}

func edited(oldNew ...string) string { return strings.NewReplacer(oldNew...).Replace(clean) }

func TestSavedFormsReadAsTheCleanFile(t *testing.T) {
	semicolons := edited("Roe, J", "Roe, J", ",", ";")
	for name, c := range map[string]struct{ content, warning string }{
		"clean":                   {content: clean},
		"byte-order mark":         {content: "\uFEFF" + clean},
		"UTF-16":                  {content: encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), clean)},
		"UTF-16 big-endian":       {content: encode(unicode.UTF16(unicode.BigEndian, unicode.UseBOM), clean)},
		"UTF-16 unmarked":         {content: encode(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), clean)},
		"UTF-32":                  {content: encode(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), clean)},
		"Windows-1252":            {encode(charmap.Windows1252, clean), "line 2 is not UTF-8"},
		"gzip":                    {content: gzipped(clean)},
		"zstd":                    {content: zstded(clean)},
		"CRLF":                    {content: edited("\n", "\r\n")},
		"CR":                      {content: edited("\n", "\r")},
		"mixed line ends":         {content: edited("31\n", "31\r\n", "01\n", "01\r")},
		"no last line end":        {content: strings.TrimSpace(clean)},
		"empty rows":              {content: "\n" + edited("31\n", "31\n\n   \n") + ",,,\n\n"},
		"a row of delimiters":     {edited("31\n", "31\n,,,\n"), "1 row with no value among the others, the first on line 3"},
		"single quotes":           {content: edited("Zoë", "'Zoë'", `"`, "'")},
		"tildes":                  {content: edited(`"Roe, J"`, "Roe, J", ",", "~")},
		"sqlcmd":                  {edited("day\n", "day\n--,----,-----,---\n") + "\n(3 rows affected)\n", "footer"},
		"Markdown":                {content: "| id | name | price | day |\n|---|:--|--:|---|\n| 1 | Zoë | 1.5 | 2024-01-31 |\n| 2 | Roe, J | | 2024-02-01 |\n| 3 | | 20.25 | |\n"},
		"comments":                {"# made by x, version 2, on, Monday\n# rows: 3\n" + clean, "2 rows above"},
		"short years":             {content: edited("2024-01-31", "31.01.24", "2024-02-01", "01.02.24")},
		"totals":                  {clean + "Total,,21.75,\n,,,\n", "footer on line 5"},
		"formulas for text":       {content: edited("\n1,", "\n=\"1\",", "Zoë", `"=""Zoë"""`)},
		"joined marked files":     {edited("3,,", "\uFEFFid,name,price,day\n3,,"), "repeating the header"},
		"spaces":                  {content: edited("Roe, J", " Roe, J", ",", " , ", "Zoë", "\u00A0Zoë\t")},
		"tabs":                    {content: edited(`"Roe, J"`, "Roe, J", ",", "\t")},
		"pipes":                   {content: edited(`"Roe, J"`, "Roe, J", ",", "|")},
		"semicolons":              {content: semicolons},
		"decimal commas":          {content: strings.ReplaceAll(semicolons, ".", ",")},
		"Excel's hint":            {content: "sep=;\r\n" + semicolons},
		"trailing delimiter":      {content: edited("\n", ",\n")},
		"trailing in rows only":   {content: edited("day\n", "day\n", "\n", ",\n")},
		"all in quotes":           {content: `"id","name","price","day"` + "\n" + `"1","Zoë","1.5","2024-01-31"` + "\n" + `"2","Roe, J","","2024-02-01"` + "\n" + `"3","","20.25",""`},
		"title":                   {"Sales, by day\n\n" + clean, `"Sales"`},
		"padded title":            {"Sales;;;\n;;;\n" + semicolons, `1 row above the table, starting with "Sales"`},
		"export details":          {"Report\nExported,2024-03-01\nBy,admin\n\n" + clean, "3 rows above"},
		"two-row header":          {"id,,Sale,\n" + edited("id,", ","), "1 row above"},
		"footer":                  {clean + "(3 rows)\n", "footer on line 5"},
		"joined files":            {edited("3,,", "id,name,price,day\n3,,"), "repeating the header, the first on line 4"},
		"short row":               {edited("20.25,", "20.25"), "1 row with fewer than 4 fields, the first on line 4"},
		"NA":                      {content: edited(",,", ",NA,", ",\n", ",NA\n")},
		"NULL":                    {content: edited(",,", ",NULL,", ",\n", ",NULL\n")},
		"backslash N":             {content: edited(",,", `,\N,`, ",\n", ",\\N\n")},
		"n/a throughout":          {content: edited(",,", ",n/a,", ",\n", ",n/a\n")},
		"spreadsheet error":       {edited(`J",,`, `J",#DIV/0!,`), `"#DIV/0!", which was read as NULL`},
		"ids with a point":        {content: edited("\n1,", "\n1.0,", "\n2,", "\n2.00,", "\n3,", "\n3e+00,")},
		"exponents":               {content: edited("1.5", "1.5E+00", "20.25", "2.025e1")},
		"day first":               {content: edited("2024-01-31", "31/01/2024", "2024-02-01", "01/02/2024")},
		"month first":             {content: edited("2024-01-31", "1/31/24", "2024-02-01", "2/1/24")},
		"dates with dots":         {content: edited("2024-01-31", "31.01.2024", "2024-02-01", "1.2.2024")},
		"dates with slashes":      {content: edited("2024-01-31", "2024/01/31", "2024-02-01", "2024/2/1")},
		"dates with month names":  {content: edited("2024-01-31", "31-JAN-24", "2024-02-01", `"February 1, 2024"`)},
		"JSON under another name": {content: `{"id":1,"name":"Zoë","price":1.5,"day":"2024-01-31"}{"id":2,"name":"Roe, J","day":"2024-02-01"}{"id":3,"price":20.25}`},
	} {
		t.Run(name, func(t *testing.T) {
			write(t, "t.CSV", c.content)
			o := open(t, source.Options{}, "t.CSV")
			equal(t, "columns", columnsOf(o.table(t, "t")), cleanColumns)
			equal(t, "rows", rowsOf(t, o.Tables[0]), cleanRows)
			o.wantWarning(t, c.warning)
		})
	}
}

func TestCellsKeepTheirMeaning(t *testing.T) {
	type options = source.Options
	for name, c := range map[string]struct {
		content, columns, rows, warning string
		opts                            options
	}{
		"leading zeros":        {content: "zip\n00501\n10001\nNA\n", columns: "zip VARCHAR", rows: "00501 / 10001 / ∅"},
		"20 digits":            {content: "id\n12345678901234567891\n-12345678901234567892.0\n7\n", columns: "id HUGEINT", rows: "-12345678901234567892 / 12345678901234567891 / 7"},
		"the ends of BIGINT":   {content: "id\n9223372036854775807\n-9223372036854775808\n", columns: "id BIGINT", rows: "-9223372036854775808 / 9223372036854775807"},
		"40 digits":            {content: "id\n" + strings.Repeat("9", 40), columns: "id VARCHAR", rows: strings.Repeat("9", 40)},
		"long among fractions": {content: "id\n9007199254740993\n0.5\n", columns: "id VARCHAR", rows: "0.5 / 9007199254740993", warning: "too long for a DOUBLE"},
		"codes like numbers":   {content: "a,b,c\n12E3,+4930123456,1.2.10\n1E5,+4930123457,1.2.11\n", columns: "a VARCHAR, b VARCHAR, c VARCHAR", rows: "12E3|+4930123456|1.2.10 / 1E5|+4930123457|1.2.11"},
		"thousands":            {content: "a,b\n\"10,248\",\"1,234.5\"\n7,inf\n", columns: "a BIGINT, b DOUBLE", rows: "10248|1234.5 / 7|inf"},
		"thousands in Europe":  {content: "a;b\n10.248;1.234,5\n7;2\n", columns: "a BIGINT, b DOUBLE", rows: "10248|1234.5 / 7|2.0"},
		"an open mark":         {content: "a;b\n1,234;x\n", columns: "a DOUBLE, b VARCHAR", rows: "1.234|x", warning: "--decimal"},
		"commas in commas":     {content: "a,b\n\"1,5\",x\n", columns: "a VARCHAR, b VARCHAR", rows: "1,5|x", warning: "--decimal"},
		"North America":        {content: "area,n\nNA,1\nEU,\nLATAM,3\n", columns: "area VARCHAR, n BIGINT", rows: "EU|∅ / LATAM|3 / NA|1"},
		"a given mark":         {content: "a;b\n1,234;x\n", columns: "a BIGINT, b VARCHAR", rows: "1234|x", opts: options{Decimal: "."}},
		"an open date":         {content: "d\n01/02/2024\n", columns: "d VARCHAR", rows: "01/02/2024", warning: "--date-order"},
		"a given order":        {content: "d\n01/02/2024\n", columns: "d DATE", rows: "2024-02-01", opts: options{DateOrder: "dmy"}},
		"order from a sibling": {content: "d,e\n01/02/2024,01/13/2024\n", columns: "d DATE, e DATE", rows: "2024-01-02|2024-01-13"},
		"no such day":          {content: "d\n2023-02-29\n2024-02-29\n", columns: "d VARCHAR", rows: "2023-02-29 / 2024-02-29"},
		"times": {
			content: "a,b,c,d,e\n1/31/2024 12:05 AM,2024-01-31T23:30:00.5-01:00,2024-01-31 00:00:00.123456789,13:14:15,TRUE\n",
			columns: "a TIMESTAMP, b TIMESTAMP WITH TIME ZONE, c TIMESTAMP_NS, d TIME, e BOOLEAN",
			rows:    "2024-01-31 00:05:00|2024-02-01 00:30:00.5+00|2024-01-31 00:00:00.123456789|13:14:15|true",
		},
		"Namibia":                 {content: "code,n\nNA,1\nZA,2\n", columns: "code VARCHAR, n BIGINT", rows: "NA|1 / ZA|2"},
		"Namibia beside a NULL":   {content: "code,n\nNA,1\nZA,NA\n", columns: "code VARCHAR, n BIGINT", rows: "NA|1 / ZA|∅", warning: "--null NA"},
		"NA among states":         {content: "code,n\nNA,1\nWY,NA\n", columns: "code VARCHAR, n BIGINT", rows: "WY|∅ / ∅|1", warning: "read as NULL"},
		"R's quotes":              {content: "code,n\n\"NA\",1\n\"ZA\",2\nNA,3\n", columns: "code VARCHAR, n BIGINT", rows: "NA|1 / ZA|2 / ∅|3"},
		"None is a value":         {content: "cover,n\nNone,1\nFull,\n", columns: "cover VARCHAR, n BIGINT", rows: "Full|∅ / None|1"},
		"given NULLs":             {content: "a,b\n-999,NULL\n1,x\n", columns: "a BIGINT, b VARCHAR", rows: "1|x / ∅|NULL", opts: options{Nulls: []string{"-999"}}},
		"blank and repeated":      {content: ",a,A,a_2\n0,1,2,3\n", columns: "column1 BIGINT, a BIGINT, A_3 BIGINT, a_2 BIGINT", rows: "0|1|2|3"},
		"no header":               {content: "1,x\n2,y\n", columns: "column1 BIGINT, column2 VARCHAR", rows: "1|x / 2|y", warning: "--header yes"},
		"no header, all text":     {content: "ann,red\nbob,red\n", columns: "column1 VARCHAR, column2 VARCHAR", rows: "ann|red / bob|red", warning: "--header yes"},
		"no header, commas":       {content: "1,5;2,5\n3,5;4,5\n", columns: "column1 DOUBLE, column2 DOUBLE", rows: "1.5|2.5 / 3.5|4.5", warning: "--header yes"},
		"no header, given":        {content: "a\nb\n", columns: "column1 VARCHAR", rows: "a / b", opts: options{Header: "no"}},
		"a header, given":         {content: "1\n2\n", columns: "1 BIGINT", rows: "2", opts: options{Header: "yes"}},
		"years for names":         {content: "land,2019,2020\nx,1500,1700\n", columns: "land VARCHAR, 2019 BIGINT, 2020 BIGINT", rows: "x|1500|1700"},
		"a year for a name":       {content: "land,2019\nx,1.5\n", columns: "land VARCHAR, 2019 DOUBLE", rows: "x|1.5"},
		"no rows":                 {content: "a,b\n", columns: "a VARCHAR, b VARCHAR"},
		"sparse first rows":       {content: "a,b,c\n1,,\n2,,\n3,x,y\n", columns: "a BIGINT, b VARCHAR, c VARCHAR", rows: "1|∅|∅ / 2|∅|∅ / 3|x|y"},
		"row names":               {content: "a,b\nr1,1,2\nr2,3,4\n", columns: "column1 VARCHAR, a BIGINT, b BIGINT", rows: "r1|1|2 / r2|3|4", warning: "row name"},
		"one column":              {content: "name\nRoe, J\nAnn\nx;y\nBob\n", columns: "name VARCHAR", rows: "Ann / Bob / Roe, J / x;y"},
		"quotes":                  {content: "a,b\n\"x\"\"y\",5\" nail\n\"Ike\" Turner,\"l1\r\nl2\"\n", columns: "a VARCHAR, b VARCHAR", rows: "\"Ike\" Turner|l1\nl2 / x\"y|5\" nail"},
		"backslashes":             {content: "a,b\n\"x\\\", y\",1\n", columns: "a VARCHAR, b BIGINT", rows: "x\", y|1"},
		"a Windows path":          {content: "a,b\n\"c:\\\",1\n", columns: "a VARCHAR, b BIGINT", rows: "c:\\|1"},
		"a NUL inside":            {content: "a,b\nx\x00y,1\n", columns: "a VARCHAR, b BIGINT", rows: "x\x00y|1"},
		"stray quotes":            {content: "a,b,c\n1,\"x,2\n3,y\",4\n", columns: "a BIGINT, b VARCHAR, c BIGINT", rows: "1|x,2\n3,y|4", warning: "line 2 encloses"},
		"quotes as text":          {content: "a\tb\n\"x\t1\ny\t2\n", columns: "a VARCHAR, b BIGINT", rows: `"x|1 / y|2`, warning: "do not pair up"},
		"given no quotes":         {content: "a,b\n\"x,1\ny\",2\n", columns: "a VARCHAR, b BIGINT", rows: `"x|1 / y"|2`, opts: options{Quote: "none"}},
		"apostrophes":             {content: "a,b\n1,'tis\n2,'twas\n3,dogs'\n", columns: "a BIGINT, b VARCHAR", rows: "1|'tis / 2|'twas / 3|dogs'"},
		"guarded zeros":           {content: "zip,n\n=\"00501\",1\n", columns: "zip VARCHAR, n BIGINT", rows: "00501|1"},
		"a lone NULL":             {content: "a\n1\n\"\"\n\n2\n\n", columns: "a BIGINT", rows: "1 / 2 / ∅", warning: "1 row with no value among the others, the first on line 4"},
		"codes with no header":    {content: "C0041\nC0042\nD1000\n", columns: "column1 VARCHAR", rows: "C0041 / C0042 / D1000", warning: "--header yes"},
		"hashes with no header":   {content: "0a1b2c3d4e5f6a7b\nffee00112233aabb\n1234abcd1234abcd\n", columns: "column1 VARCHAR", rows: "0a1b2c3d4e5f6a7b / 1234abcd1234abcd / ffee00112233aabb", warning: "--header yes"},
		"a doubtful header":       {content: "AT\nDE\nFR\n", columns: "AT VARCHAR", rows: "DE / FR", warning: "--header no"},
		"spaces for delimiters":   {content: "id name\n1 x\n2 y\n", columns: "id name VARCHAR", rows: "1 x / 2 y", warning: "--delimiter spaces"},
		"a total among text":      {content: "a,n\nx,1\ny,2\nTotal,3\n", columns: "a VARCHAR, n BIGINT", rows: "Total|3 / x|1 / y|2"},
		"typeset numbers":         {content: "a;b;c\n12 000;1\u202F234,5;\u22121'000\n", columns: "a BIGINT, b DOUBLE, c BIGINT", rows: "12000|1234.5|-1000"},
		"codes with spaces":       {content: "pin,n\n110 001,1\n", columns: "pin VARCHAR, n BIGINT", rows: "110 001|1"},
		"ids that Excel rounded":  {content: "id\n1.23457E+11\n7\n", columns: "id BIGINT", rows: "123457000000 / 7", warning: "1.23457E+11, as a spreadsheet"},
		"many a word":             {content: "id\n" + strings.Repeat("1\n", 30) + "x\ny\nx\n", columns: "id VARCHAR", rows: strings.Repeat("1 / ", 30) + "x / x / y", warning: `3 cells such as "x" among 30`},
		"both orders":             {content: "d\n31/01/2024\n01/31/2024\n", columns: "d VARCHAR", rows: "01/31/2024 / 31/01/2024", warning: "no one order"},
		"a lost character":        {content: "a,b\nZo\uFFFD,1\n", columns: "a VARCHAR, b BIGINT", rows: "Zo\uFFFD|1", warning: "line 2 holds U+FFFD"},
		"a title above text":      {content: "Report;\nMade;2024-01-01\n;\nname;colour\nann;red\n", columns: "name VARCHAR, colour VARCHAR", rows: "ann|red", warning: "2 rows above"},
		"a gap under the header":  {content: "Report\nname;colour\n\nann;red\nbob;blue\n", columns: "name VARCHAR, colour VARCHAR", rows: "ann|red / bob|blue", warning: "1 row above"},
		"a missed delimiter":      {content: "T\na;b\n1;2;3\n4;5;6;7\n", columns: "T VARCHAR", rows: "1;2;3 / 4;5;6;7 / a;b", warning: "--delimiter semicolon"},
		"a header like a comment": {content: "##made by x\n#id,name\n1,a\n", columns: "#id BIGINT, name VARCHAR", rows: "1|a", warning: "1 row above"},
		"one column of fractions": {content: "price\n1,5\n2,25\n", columns: "price DOUBLE", rows: "1.5 / 2.25", warning: "--delimiter comma"},
		"the ends of time":        {content: "a,b,c\n2024-01-31,2024-01-31 10:00,infinity\ninfinity,-infinity,infinity\n", columns: "a DATE, b TIMESTAMP, c VARCHAR", rows: "2024-01-31|2024-01-31 10:00:00|infinity / infinity|-infinity|infinity"},
		"given layout":            {content: "a:b\nc:d\n1:2\n", columns: "c BIGINT, d BIGINT", rows: "1|2", opts: options{Delimiter: ":", Skip: new(1)}},
		"given encoding":          {content: encode(charmap.Windows1251, "имя\nЯн\n"), columns: "имя VARCHAR", rows: "Ян", opts: options{Encoding: "cp1251"}},
	} {
		t.Run(name, func(t *testing.T) {
			write(t, "t.csv", c.content)
			o := open(t, c.opts, "t.csv")
			equal(t, "columns", columnsOf(o.Tables[0]), c.columns)
			equal(t, "rows", rowsOf(t, o.Tables[0]), c.rows)
			o.wantWarning(t, c.warning)
		})
	}
}

func TestLateTextChangesTheTypeAndLosesNoRow(t *testing.T) {
	var text strings.Builder
	text.WriteString("id,code,note\r\n")
	const rows = 120_000
	for i := range rows {
		fmt.Fprintf(&text, "%d,%d,\"two\r\nlines \"\"\"\r\n", i, i)
	}
	write(t, "t.csv", text.String()+"-1,A7,x\r\n", "ragged.csv", text.String()+"1,2,3,4\r\n")
	o := open(t, source.Options{Threads: 4}, ".")
	table := o.table(t, "t")
	equal(t, "columns", columnsOf(table), "id BIGINT, code VARCHAR, note VARCHAR")
	equal(t, "rows scanned", len(scanned(t, table, 0)), rows+1)
	equal(t, "rows selected", run(t, "SELECT count(DISTINCT code), count(DISTINCT note), max(id) FROM ("+table.Origin()+")"), [][]int{{rows + 1, 2, rows - 1}})
	equal(t, "warning", o.warnings, `t.csv: column "code" was read as text because of "A7" among 120000 numbers or dates; if that means NULL, give it to --null`+"\n")
	wantError(t, o.Failed[0], fmt.Sprintf("ragged.csv: line %d has 4 fields where the table has 3", 2*rows+2))
}

func TestLongCellsDoNotMisleadDetection(t *testing.T) {
	for _, lines := range []int{5000, 200_000} {
		cell := strings.Repeat("a, b, c\n", lines) + "."
		write(t, "t.csv", "Title\nid;text\n1;\""+cell+"\"\n2;x\n")
		equal(t, "rows", rowsOf(t, open(t, source.Options{}, ".").Tables[0]), "1|"+cell+" / 2|x")
	}
}

func TestLateBackslashesAreEscapes(t *testing.T) {
	top := "id,text\n" + strings.Repeat("1,\"x\"\n", 20_000)
	for last, want := range map[string]string{`"a \"b\" c"`: `a "b" c`, `"a \"b\", c"`: `a "b", c`, `"a\""`: `a"`, `"c:\"`: `c:\`} {
		write(t, "t.csv", top+"2,"+last+"\n")
		o := open(t, source.Options{}, ".")
		equal(t, "last row and warnings", scanned(t, o.Tables[0])[20_000]+o.warnings, "2|"+want)
		equal(t, "origin", queried(t, o.Tables[0].Origin())[20_000], "2|"+want)
	}
}

// Whatever a standard writer makes of any text comes back as it was.
func TestTextSurvivesAnyDialect(t *testing.T) {
	write(t)
	cell := rapid.StringOfN(rapid.RuneFrom([]rune("ab\"\n,;|\t é\\")), 0, 6, -1)
	rapid.Check(t, func(r *rapid.T) {
		var out bytes.Buffer
		w := csv.NewWriter(&out)
		w.Comma, w.UseCRLF = rapid.SampledFrom([]rune(",;\t|")).Draw(r, "delimiter"), rapid.Bool().Draw(r, "crlf")
		_ = w.Write([]string{"id", "left", "right"})
		var want []string
		for i := range rapid.IntRange(1, 9).Draw(r, "rows") {
			row := []string{fmt.Sprint(i), cell.Draw(r, "left"), cell.Draw(r, "right")}
			_ = w.Write(row)
			for j := range row {
				row[j] = strings.Trim(row[j], " \t")
				if row[j] == "" {
					row[j] = "∅"
				}
			}
			want = append(want, strings.Join(row, "|"))
		}
		w.Flush()
		put(t, "t.csv", out.String())
		set, err := source.Open(t.Context(), nil, []string{"t.csv"}, source.Options{})
		if err != nil {
			r.Fatalf("%q: %v", out.String(), err)
		}
		if got := scanned(t, set.Tables[0]); fmt.Sprint(got) != fmt.Sprint(want) {
			r.Fatalf("%q:\n got %q\nwant %q", out.String(), got, want)
		}
	})
}

func TestOriginReadsTheFileItself(t *testing.T) {
	for _, content := range []string{
		clean, edited("\n", "\r\n"), "\uFEFF" + clean, edited("20.25,", "20.25"), edited(`"Roe, J"`, "Roe, J", ",", "\t"),
		"Sales\nid;name;price;day\n1.0;Zoë;1,5;2024-01-31\n2;\"Roe, J\";NULL;2024-02-01\n3;NULL;20,25;\n",
		encode(charmap.Windows1252, clean), encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), clean), edited("Zoë", "'Zoë'", `"`, "'"),
	} {
		write(t, "it's.csv", content)
		equal(t, content, strings.Join(queried(t, open(t, source.Options{}, ".").Tables[0].Origin()), " / "), cleanRows)
	}
}
