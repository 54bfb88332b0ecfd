package source_test

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/simplifiedchinese"

	"github.com/gbkmv/gbkmv/internal/source"
)

func TestDownloadsReadAsTheCleanFile(t *testing.T) {
	const aligned = "id  name     price  day\n 1  Zoë        1.5  2024-01-31\n 2  Roe, J          2024-02-01\n 3           20.25\n"
	separated := func(by string) string { return edited(`"Roe, J"`, "Roe, J", ",", by) }
	type options = source.Options
	for name, c := range map[string]struct {
		content, warning string
		opts             options
	}{
		"small print":         {content: clean + "\n\"For your records, only.\"\nExample Ltd, 1 Road, Town, Shire, Land\n\nMade,by us\n", warning: "footer on line 6 and below; to read it as data, give --footer 0"},
		"an end mark":         {content: clean + "--- end ---\n", warning: "footer on line 5"},
		"a trailer":           {content: clean + "TRAILER,3\n", warning: "footer on line 5"},
		"padded small print":  {content: clean + "Source: a survey,,,\n,,,\n", warning: "footer on line 5"},
		"a balance":           {content: clean + "\nBalance,,21.75,\n", warning: "footer on line 6"},
		"numbered notes":      {content: "Sales\n\n" + clean + "\nFootnotes:\n1,\"Final, for now\"\nHow to cite: so\n", warning: "footer on line 8"},
		"notes under dashes":  {content: clean + "---\n" + strings.Repeat("A caveat\n---\n", 30), warning: "footer on line 5"},
		"a header record":     {content: "HDR,20240131,7\n" + clean, warning: "1 row above the table"},
		"a logger's header":   {content: "model,serial,os,program,table\n" + edited("day\n", "day\n,,EUR,date\n,,mean,\n"), warning: "2 rows under the header"},
		"a given footer":      {content: clean + "9,x,1,\r\n\r\n8,y,2,\n\n", opts: options{Footer: new(3)}},
		"units":               {content: edited("day\n", "day\n-,,EUR,date\n"), warning: "1 row under the header"},
		"one unit":            {content: edited("day\n", "day\n,,[kg],\n"), warning: "give --header-rows 1"},
		"questions":           {content: edited("day\n", "day\nYour id,\"Who,\nplease?\",How much,When\n{a},{b},{c},{d}\n"), warning: "2 rows under the header"},
		"given header rows":   {content: edited("day\n", "day\n7,x,1,\n"), opts: options{HeaderRows: new(2)}},
		"colons":              {content: separated("::"), warning: `at "::"`},
		"colons in quotes":    {content: edited("Roe, J", "Roe, J", ",", "::"), warning: `at "::"`},
		"a pipe in tildes":    {content: separated("~|~")},
		"a tilde in pipes":    {content: separated("|~|")},
		"a word":              {content: separated("<SEP>")},
		"a broken bar":        {content: separated("¦")},
		"a given delimiter":   {content: separated(" => "), opts: options{Delimiter: " => "}},
		"lined up":            {content: aligned, warning: "lined up with spaces"},
		"lined up, with more": {content: "Sales\n\n" + strings.Replace(aligned, "day\n", "day\n--  -------  -----  ----------\n", 1) + "\nPrinted by someone\n", warning: "footer on line 9"},
		"a tab in the margin": {content: "\t" + strings.Replace(aligned, "\n", "\n\t", 3), warning: "cut it only at its tabs"},
		"tabs for spaces":     {content: "id      name            price   day\n1\tZoë\t\t1.5     2024-01-31\n2       Roe, J\t\t\t2024-02-01\n3\t\t        20.25\n", warning: "lined up with spaces"},
		"runs of spaces":      {content: "id name price day\n1 Zoë 1.5 2024-01-31\n2  \"Roe, J\" NA 2024-02-01\n3 NA   20.25 NA\n", opts: options{Delimiter: "spaces"}},
		"an escaped comma":    {content: edited(`"Roe, J"`, `Roe\, J`, ",,", `,\N,`), warning: "read as escapes"},
	} {
		t.Run(name, func(t *testing.T) {
			write(t, "t.csv", c.content)
			o := open(t, c.opts, "t.csv")
			equal(t, "columns", columnsOf(o.table(t, "t")), cleanColumns)
			equal(t, "rows", rowsOf(t, o.Tables[0]), cleanRows)
			equal(t, "origin", strings.Join(queried(t, o.Tables[0].Origin()), " / "), cleanRows)
			o.wantWarning(t, c.warning)
		})
	}
}

func TestRowsThatCouldBeReadInTwoWays(t *testing.T) {
	for content, want := range map[string]struct {
		rows, warning string
		opts          source.Options
	}{
		"name,n\nAnn Lee,1\nBo Li,2\nCy Roe,\n":             {rows: "Ann Lee|1 / Bo Li|2 / Cy Roe|∅"},
		"id,n\n1,1\n2,2\n\nA7,3\n":                          {rows: "1|1 / 2|2 / A7|3"},
		"id,n\n1,1\n2,2\nthe end\n":                         {"1|1 / 2|2 / the end|∅", "fewer than 2 fields", source.Options{Footer: new(0)}},
		"name,a,b\nAnn,unknown,pending\nBo,1,2\nCy,3,4\n":   {rows: "Ann|unknown|pending / Bo|1|2 / Cy|3|4"},
		"name,n\nAnn,many\nBo,1\nCy,2\n":                    {rows: "Ann|many / Bo|1 / Cy|2", warning: "give --header-rows 2"},
		"a,b\nm,kg\n1,2\n3,4\n":                             {rows: "1|2 / 3|4 / m|kg", opts: source.Options{HeaderRows: new(1)}},
		"land,n\nA,1\nB,2\nSource: a survey,\n":             {rows: "A|1 / B|2", warning: "footer on line 4"},
		"1::Fly, The::x\n2::Thing, The::y\n":                {rows: "1|Fly, The|x / 2|Thing, The|y", warning: `at "::"`},
		"id#n\n1#a\n2#b\n":                                  {rows: "1#a / 2#b", warning: "--delimiter '#'"},
		"id      city\n 1  New York\n 2      Oslo\n":        {rows: "1|New York / 2|Oslo", warning: "lined up"},
		"a  b\tc\n1  2\t\"x y\"\n3  4\tz\n":                 {rows: "1|2|x y / 3|4|z", warning: "cut it only at its tabs"},
		"a  b\tc\n1  2\tx y\n3  4\tz\n":                     {rows: "1|2|x y / 3|4|z", warning: "cut it only at its tabs"},
		"a  b\tc\n1  far too long\tx\n3  4\ty and z\n":      {rows: "1  far too long|x / 3  4|y and z", warning: "--delimiter spaces"},
		"id  s    n\n1   a\tb  5\n2   c    6\n3        7\n": {rows: "1|a b|5 / 2|c|6 / 3|∅|7", warning: "multiple of 1 place"},
		"id  s    n\n1   a b\n2   c    6\n3   d    7\n":     {rows: "1|a b|∅ / 2|c|6 / 3|d|7", warning: "lined up"},
		"id\tday\n1\tMay  1\n2\tMay  2\n":                   {rows: "1|May  1 / 2|May  2"},
		"symbol\nstd::map\nstd::set\n":                      {rows: "std::map / std::set"},
		"address\n1  High St\n2  Low Rd\n3  Mid Way\n":      {rows: "1  High St / 2  Low Rd / 3  Mid Way"},
		"a%,b%,c\n1%,2%,x\n3%,4%,y\n":                       {rows: "1%|2%|x / 3%|4%|y"},
		"id\tpath\tn\n1\tc:\\\t2\n2\tc:\\temp\t3\n":         {rows: `1|c:\|2 / 2|c:\temp|3`},
	} {
		write(t, "t.csv", content)
		o := open(t, want.opts, "t.csv")
		equal(t, content, rowsOf(t, o.Tables[0]), want.rows)
		o.wantWarning(t, want.warning)
	}
}

func TestReportsOfDatabaseClients(t *testing.T) {
	const page, box = "\n   ID NAME\n----- ------\n", "+----+------+\n"
	for content, want := range map[string]string{
		page + "    1 Ann Li\n    2 Bo\n    3 Cy\n" + page + "    4 Di\n\n4 rows selected.\n":            "1|Ann Li / 2|Bo / 3|Cy / 4|Di",
		box + "| id | name |\n" + box + numbered("| %d | x |\n", 9) + box + "9 rows in set (0.00 sec)\n": strings.TrimSuffix(numbered("%d|x / ", 9), " / "),
	} {
		write(t, "t.txt", content)
		equal(t, content, rowsOf(t, open(t, source.Options{}, "t.txt").Tables[0]), want)
	}
}

func TestNamesAndUnitsAsComments(t *testing.T) {
	for above, want := range map[string]string{"#hour,wind\n#h,m/s\n": "#hour wind", "# made by us, today\n#hour,date\n": "#hour date"} {
		write(t, "t.csv", above+"1,2\n3,4\n5,6\n")
		table := open(t, source.Options{}, "t.csv").Tables[0]
		equal(t, "names", namesOf(table), want)
		equal(t, "rows", rowsOf(t, table), "1|2 / 3|4 / 5|6")
	}
}

func TestEscapesAsDatabasesExportThem(t *testing.T) {
	for _, above := range []int{0, 20_000} {
		for written, want := range map[string]string{"a\\\nb": "a\nb", "a\\\tb \\\\ \"c": "a\tb \\ \"c"} {
			write(t, "t.tsv", "id\tnote\tn\n"+strings.Repeat("1\t\\N\t1\n", 3+above)+"2\t"+written+"\t2\n")
			table := open(t, source.Options{}, "t.tsv").Tables[0]
			equal(t, "rows", scanned(t, table)[2+above:], []string{"1|∅|1", "2|" + want + "|2"})
			equal(t, "origin", queried(t, table.Origin())[2+above:], []string{"1|∅|1", "2|" + want + "|2"})
		}
	}
	write(t, "t.tsv", "id\tnote\n1\t\\N\n2\ta\\nb\n", "given.tsv", "id\tnote\n2\ta\\tb\n")
	equal(t, "letters", rowsOf(t, open(t, source.Options{}, "t.tsv").Tables[0]), "1|∅ / 2|a\nb")
	equal(t, "turned off", rowsOf(t, open(t, source.Options{Quote: "none"}, "t.tsv").Tables[0]), `1|∅ / 2|a\nb`)
	equal(t, "turned on", rowsOf(t, open(t, source.Options{Quote: "backslash"}, "given.tsv").Tables[0]), "2|a\tb")
}

func TestSmallPrintAcrossTheEndOfABlock(t *testing.T) {
	const rows = 1<<20/8 - 4
	write(t, "t.csv", "id,code\n"+strings.Repeat("123,abc\n", rows)+strings.Repeat("Some small print\n", 9))
	equal(t, "rows", len(scanned(t, open(t, source.Options{}, "t.csv").Tables[0], 0)), rows)
}

func TestEachFileHasItsOwnEncoding(t *testing.T) {
	const chinese, cyrillic = "id,门店\n1,北京东城店\n", "id,city\n1,Нижний Новгород\n"
	write(t, "a.csv", encode(simplifiedchinese.GBK, chinese), "b.csv", chinese, "c.csv", encode(japanese.ShiftJIS, "id,店舗コード\n1,x\n"),
		"d.csv", "id,city\n"+strings.Repeat("0,x\n", 20_000)+encode(charmap.Windows1251, cyrillic[8:]), "e.csv", encode(charmap.Windows1252, "id,größe\n1,x\n"))
	last := func(o opened) (all []string) {
		for _, table := range o.Tables {
			rows := scanned(t, table)
			all = append(all, table.Columns[1].Name+"="+rows[len(rows)-1])
		}
		return all
	}
	for _, guessAbove := range []int64{0, 1 << 10} {
		o := open(t, source.Options{GuessAbove: guessAbove}, ".")
		check(t, o.Tables[3].Scan(t.Context(), nil, discard))
		equal(t, "detected", last(o), "[门店=1|北京东城店 门店=1|北京东城店 店舗コード=1|x city=1|Нижний Новгород größe=1|x]")
		o.wantWarning(t, "c.csv: is not UTF-8, and was read as shift_jis")
		o.wantWarning(t, "e.csv: line 1 is not UTF-8")
	}
	equal(t, "given", last(open(t, source.Options{Encoding: "cp936"}, "a.csv", "b.csv")), "[门店=1|北京东城店 门店=1|北京东城店]")
}

func TestTextFilesGoByTheirContent(t *testing.T) {
	const prose = "This feed is given as it is, with no warranty.\nAsk us, if in doubt.\nThank you, and goodbye.\n"
	files := []string{
		"stops.txt", clean, "empty.txt", "from_id,to_id\n", "rates.dat", "1::2::3\n4::5::6\n", "wide.txt.gz", gzipped("a   b\n1   2\n3   4\n"),
		"about.txt", prose, "LICENSE.txt", clean, "readme.txt", clean, "list.txt", "one\ntwo\n", "log.txt", numbered("2024-01-01 10:00:00,%d INFO a job began\n", 5), "noise.dat", strings.Repeat("\x00\x02\xFF", 99),
	}
	write(t, files...)
	put(t, "../feed.zip", zipped(t, files...))
	for _, name := range []string{".", "*", "../feed.zip"} {
		o := open(t, source.Options{Strict: true}, name)
		equal(t, name, o.names(), "empty rates stops wide")
		o.wantWarning(t, "and 3 more were passed over")
	}
}
