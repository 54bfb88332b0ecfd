package source_test

import (
	"testing"

	"github.com/gbkmv/gbkmv/internal/source"
)

func TestPartsAreOneTable(t *testing.T) {
	for format, options := range map[string]string{"parquet": "FORMAT parquet", "csv": "FORMAT csv", "json": "FORMAT json"} {
		t.Run(format, func(t *testing.T) {
			write(t, "env=prod/spark/_SUCCESS", "", "env=prod/spark/.part-0.crc", "x")
			t.Chdir("env=prod")
			file := func(stem, query string) { export(t, "SELECT "+query, stem+"."+format, options) }
			file("spark/part-00000-ab", "1::BIGINT AS id, 'x' AS a")
			file("spark/part-00001-ab", "'y' AS b, 2::BIGINT AS ID")
			file("hive/year=2020/city=New%20York/data_0", "1::BIGINT AS id")
			file("hive/year=2021/city=__HIVE_DEFAULT_PARTITION__/other", "2::BIGINT AS id")
			file("daily/day=01/orders", "1::BIGINT AS id, 5::BIGINT AS total")
			file("daily/day=02/orders", "2::BIGINT AS id, 6::BIGINT AS total")
			file("daily/day=02/users", "3::BIGINT AS id, 'z' AS name")
			file("flat/beam-00000-of-00002", "1 AS id")
			file("flat/beam-00001-of-00002", "2 AS id")
			file("flat/part", "1 AS id")
			file("flat/t1", "1 AS id")
			file("flat/t2", "1 AS id")
			file("items/items_1", "1 AS id")
			file("items/items_2", "2 AS id")
			file("unlike/1", "1 AS id, 2 AS a")
			file("unlike/2", "1 AS id, 2 AS b")
			o := open(t, source.Options{}, ".")
			equal(t, "tables", o.names(), "orders users beam part t1 t2 hive items spark 1 2")
			for name, want := range map[string][2]string{
				"spark":  {"id BIGINT, a VARCHAR, b VARCHAR", "1|x|∅ / 2|∅|y"},
				"hive":   {"id BIGINT, year BIGINT, city VARCHAR", "1|2020|New York / 2|2021|∅"},
				"orders": {"id BIGINT, total BIGINT, day VARCHAR", "1|5|01 / 2|6|02"},
			} {
				equal(t, name, [2]string{columnsOf(o.table(t, name)), rowsOf(t, o.table(t, name))}, want)
			}
			equal(t, "path", o.table(t, "hive").Path, "hive")
			equal(t, "origin", queried(t, o.table(t, "hive").Origin()), []string{"1|2020|New York", "2|2021|∅"})
			equal(t, "by glob", rowsOf(t, open(t, source.Options{}, "hive/**/*."+format).table(t, "hive")), "1|2020|New York / 2|2021|∅")
			equal(t, "included", open(t, source.Options{Include: []string{"hive", "items", "orders"}}, ".").names(), "orders hive items")

			put(t, "spark/part-00002-ab."+format, "")
			put(t, "spark/part-00003-ab."+format, "\x1F\x8Bbroken")
			o = open(t, source.Options{}, "spark")
			equal(t, "beside a broken part", rowsOf(t, o.table(t, "spark")), "1|x|∅ / 2|∅|y")
			equal(t, "failures", len(o.Failed), 1)
		})
	}
}

func TestTablesThatOnlyLookLikeParts(t *testing.T) {
	write(t, "done/_SUCCESS", "", "done/a.csv", tiny, "done/t2.csv", tiny, "one/_SUCCESS", "", "one/users.csv", tiny,
		"sales.db/x.csv", tiny, "sales.db/y.csv", tiny, "years/2023.csv", tiny, "years/2024.csv", tiny,
		"dump/part_202401011200.csv", tiny, "dump/orders_20240101120000.csv", tiny, "dump/orders_20240201120000.csv", tiny)
	o := open(t, source.Options{}, ".")
	equal(t, "tables", o.names(), "a t2 orders_20240101120000 orders_20240201120000 part_202401011200 users x y years")
	o.wantWarning(t, "years: its 2 numbered files were read as one table")
	equal(t, "named", open(t, source.Options{}, "years/2023.csv", "years/2024.csv").names(), "2023 2024")
}

func TestNumberedFilesWithDifferentColumnsGetAWarning(t *testing.T) {
	write(t, "t/t1.csv", "c1,c2\n1,2\n", "t/t2.csv", "c1,c2,c3\n1,2,3\n")
	open(t, source.Options{}, "t").wantWarning(t, "t: its 2 numbered files were read as one table")
}

func TestPartsWithoutHeaders(t *testing.T) {
	write(t, "spark/part-0.csv", "ann,red\nbob,blue\n", "spark/part-1.csv", "cy,green\n",
		"split/part-0.csv", "id,name\n1,ann\n", "split/part-1.csv", "2,bob\n",
		"text/part-0.csv", "name,colour\nann,red\n", "text/part-1.csv", "size,name\nbig,bob\n")
	o := open(t, source.Options{}, ".")
	for name, want := range map[string][2]string{
		"spark": {"column1 VARCHAR, column2 VARCHAR", "ann|red / bob|blue / cy|green"},
		"split": {"id BIGINT, name VARCHAR", "1|ann / 2|bob"},
		"text":  {"name VARCHAR, colour VARCHAR, size VARCHAR", "ann|red|∅ / bob|∅|big"},
	} {
		equal(t, name, [2]string{columnsOf(o.table(t, name)), rowsOf(t, o.table(t, name))}, want)
	}
	o.wantWarning(t, "spark/part-0.csv: was read as having no header")

	write(t, "a.csv", "1,x\n", "b.csv", "2,y\n", "text.csv", "ann,red\nbob,blue\n")
	equal(t, "beside files with none", rowsOf(t, open(t, source.Options{}, ".").table(t, "text")), "ann|red / bob|blue")
}

func TestPartsOfDifferentTypesKeepTheirValues(t *testing.T) {
	for _, c := range [][4]string{
		{"1::BIGINT AS id", "2::DOUBLE AS id", "id DOUBLE, k BIGINT", "1.0|1 / 2.0|2"},
		{"9007199254740993 AS id", "2::DOUBLE AS id", "id BIGINT, k BIGINT", "2|2 / 9007199254740993|1"},
		{"16777217 AS id", "2::FLOAT AS id", "id BIGINT, k BIGINT", "16777217|1 / 2|2"},
		{"'A7' AS id", "12::DOUBLE AS id", "id VARCHAR, k BIGINT", "12|2 / A7|1"},
		{"['A7', NULL] AS id", "[12::DOUBLE] AS id", "id VARCHAR[], k BIGINT", "[12]|2 / [A7, NULL]|1"},
		{"1 AS file_index", "0 AS file_index", "file_index BIGINT, k BIGINT", "0|2 / 1|1"},
	} {
		write(t)
		export(t, "SELECT "+c[0], "t/k=1/part-0.parquet", "FORMAT parquet")
		export(t, "SELECT "+c[1], "t/k=2/part-0.parquet", "FORMAT parquet")
		table := open(t, source.Options{}, "t").table(t, "t")
		equal(t, c[0], [2]string{columnsOf(table), rowsOf(t, table)}, c[2:])
		equal(t, "rows of the origin", len(queried(t, table.Origin())), 2)
	}
}
