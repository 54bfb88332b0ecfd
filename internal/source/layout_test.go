package source_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/gbkmv/gbkmv/internal/source"
)

func TestOneFieldMoreThanTheHeader(t *testing.T) {
	const ids = "id,name\n1,Ann,web\n2,Bo,shop\n"
	for name, c := range map[string]struct {
		content, columns, warning string
		opts                      source.Options
	}{
		"in some rows":      {content: "id,name\n1,Ann\n2,Bo,web\n3,Cy,shop\n", columns: "id name column3", warning: "the last is called column3\n"},
		"in every row":      {content: ids, columns: "id name column3", warning: "give --row-names yes"},
		"asked for":         {content: ids, columns: "column1 id name", opts: source.Options{RowNames: new(true)}},
		"all in quotes":     {content: "\"id\",\"name\"\n\"1\",\"Ann\",\"web\"\n\"2\",\"Bo\",\"shop\"\n", columns: "id name column3", warning: "column3"},
		"labelled numbers":  {content: "country,people\nNorway,5,3\nChile,19,6\n", columns: "country people column3", warning: "column3"},
		"R's numbers":       {content: "\"id\"\t\"name\"\n\"1\"\t7\t\"Ann\"\n\"3\"\t9\t\"Bo\"\n", columns: "column1 id name", warning: "give --row-names no"},
		"R's labels":        {content: "\"mpg\",\"cyl\"\n\"Mazda\",21,6\n\"Fiat\",32.4,4\n", columns: "column1 mpg cyl", warning: "as R writes it"},
		"a matrix":          {content: "s1\ts2\nBRCA\t1\t2\nTP\t3\t4\n", columns: "column1 s1 s2", warning: "as R writes it"},
		"a matrix, refused": {content: "s1\ts2\nBRCA\t1\t2\nTP\t3\t4\n", columns: "s1 s2 column3", warning: "column3", opts: source.Options{RowNames: new(false)}},
		"refuted far down":  {content: "s1,s2\n" + numbered("r%d,1,2\n", 200) + "last,1\n", columns: "s1 s2 column3", warning: "column3"},
	} {
		t.Run(name, func(t *testing.T) {
			write(t, "t.csv", c.content)
			o := open(t, c.opts, "t.csv")
			equal(t, "columns", namesOf(o.Tables[0]), c.columns)
			o.wantWarning(t, c.warning)
		})
	}
}

func numbered(format string, n int) string {
	var text strings.Builder
	for i := range n {
		fmt.Fprintf(&text, format, i)
	}
	return text.String()
}

func namesOf(table *source.Table) string {
	var names []string
	for _, c := range table.Columns {
		names = append(names, c.Name)
	}
	return strings.Join(names, " ")
}

func TestOneWideRowDoesNotMakeATitleTheHeader(t *testing.T) {
	for _, above := range []int{1, 5, 50} {
		for _, wide := range []string{"7,x,1,2,3,4,5", "Note,a,b,c,d,e,f"} {
			write(t, "t.csv", "Sales,,,,,,\nid,name,,,,,\n"+numbered("%d,x,,,,,\n", above)+wide+"\n"+numbered("%d,y,,,,,\n", 9))
			o := open(t, source.Options{}, "t.csv")
			equal(t, fmt.Sprint(wide, " under ", above), namesOf(o.Tables[0]), "id name column3 column4 column5 column6 column7")
		}
	}
	write(t, "t.csv", "Sales,2024\nid,name,city,a,b,c\n"+numbered("%d,x\n", 9))
	equal(t, "a header wider than its rows", namesOf(open(t, source.Options{}, "t.csv").Tables[0]), "id name city a b c")
}

func TestShortRowsUnderManyNames(t *testing.T) {
	const width = 300
	content, want := strings.TrimSuffix(numbered("c%d,", width), ",")+"\n", []string{}
	random := rand.New(rand.NewPCG(1, 2))
	for row := range 5000 {
		fields := 2
		if random.IntN(200) == 0 {
			fields += random.IntN(width - 1)
		}
		content += strings.TrimSuffix(strings.Repeat(fmt.Sprint(row, ","), fields), ",") + "\n"
		cells := []string{fmt.Sprint(row), "∅", "∅"}
		for i, at := range []int{40, 250} {
			if at < fields {
				cells[i+1] = cells[0]
			}
		}
		want = append(want, strings.Join(cells, "|"))
	}
	write(t, "t.csv", content)
	slices.Sort(want)
	equal(t, "rows", scanned(t, open(t, source.Options{}, "t.csv").Tables[0], 0, 40, 250), want)
}

func TestCellsAsWritten(t *testing.T) {
	write(t, "t.csv", "plain,long,sum,price,code,word,day,ok,free\n"+
		"1,12345678901234567890,\"1,234\", 1.50,\"AB  \",NULL,31/01/2024,TRUE,a b\n-2,1,12.0,NA,  ,x,,false,c\n")
	table := open(t, source.Options{}, "t.csv").Tables[0]
	var notations []string
	var written []int
	for i, c := range table.Columns {
		notations, written = append(notations, c.Notation), append(written, source.Written(i))
	}
	equal(t, "notations", strings.Join(notations, "|"), "||number.|number.|text|text without 2 and 2|dmy|bool|")
	want := []string{"-2|1|12.0|NA|  |x|∅|false|c", "1|12345678901234567890|1,234| 1.50|AB  |NULL|31/01/2024|TRUE|a b"}
	equal(t, "scanned", scanned(t, table, written...), want)
	equal(t, "origin", queried(t, table.Origin(written...)), want)
	equal(t, "both ways", scanned(t, table, 3, source.Written(3)), "[1.5| 1.50 ∅|NA]")
	accepts := table.Columns[6].Accepts
	equal(t, "accepted", []bool{accepts([]byte(" 30/01/2024")), accepts([]byte("NA")), accepts([]byte("01/30/2024"))}, "[true true false]")
}

func TestCodesAreNotMergedInSilence(t *testing.T) {
	for cells, want := range map[string]struct{ rows, warning string }{
		"250.1 250.10 NA 401.9": {"250.1 / 250.10 / 401.9 / ∅", "was read as text because it holds both 250.1 and 250.10"},
		"250.1 250.10 250.1":    {"250.1 / 250.1 / 250.1", "holds both 250.1 and 250.10, which were read as one number"},
		"250 250.0 1.5":         {"1.5 / 250 / 250.0", "both 250 and 250.0"},
		"1.50 2.25 1.50":        {rows: "1.5 / 1.5 / 2.25"},
		"1.0 2.25 1.5":          {rows: "1.0 / 1.5 / 2.25"},
	} {
		write(t, "t.csv", "code\n"+strings.ReplaceAll(cells, " ", "\n"))
		o := open(t, source.Options{}, "t.csv")
		equal(t, cells, rowsOf(t, o.Tables[0]), want.rows)
		equal(t, "origin", queried(t, o.Tables[0].Origin()), scanned(t, o.Tables[0]))
		o.wantWarning(t, want.warning)
	}
}

func TestNoValuesInMessages(t *testing.T) {
	write(t, "title.csv", "Card 4111\nid,n\n1,2\n", "stray.csv", "n\n"+numbered("%d\n", 30)+"x4111\n", "mark.csv", "a;b\n4,111;x\n",
		"rounded.csv", "id\n4.111E+15\n", "date.csv", "d\n04/11/2011\n", "codes.csv", "c\n4.111\n4.1110\n", "t.parquet", "4111 4111")
	o, err := inOwnDatabase(t, "CREATE VIEW v AS SELECT CAST('x4111' || i AS INT) AS n FROM range(1) r(i)",
		source.Options{NoValues: true, Catalogs: []string{"memory"}}, ".")
	check(t, err)
	said := fmt.Sprintln(o.warnings, o.Failed, o.table(t, "v").Scan(t.Context(), nil, discard))
	if strings.Count(said, ".csv") != 6 || !strings.Contains(said, "Conversion Error") || strings.Contains(said, "11") {
		t.Errorf("want a message about each file, and no value; got %s", said)
	}
}
