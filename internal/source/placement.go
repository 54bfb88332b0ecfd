package source

import (
	"cmp"
	"net/url"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/gbkmv/gbkmv/internal/value/canon"
)

// A partition is a folder named key=value, which stands for a column that has that value in the files under it.
type partition struct {
	key, value string
	null       bool
}

func (p partition) literal() string {
	if p.null {
		return "NULL"
	}
	return QuoteString(p.value)
}

// A placement is what a file's path says about the table that it may be a part of.
type placement struct {
	table      string // the path that would name the table; "" if the file looks like no part
	stem       string
	partitions []partition
	// certain says that a writer of part files left this one. Otherwise it is only numbered, or in a partition.
	certain bool
	// dataset says that the folder, or the name, is one that such a writer leaves.
	dataset bool
}

// Names are matched without their extensions.
var (
	// Spark, Hadoop, Dask, pyarrow and Hive.
	certainPart = regexp.MustCompile(`(?i)^(part([-.]([rm]-)?\d{1,6}|_0\d+)([-_.].*)?|\d{6}_\d+(_copy_\d+)?)$`)
	// orders-00001-of-00004 from Beam, orders_0001_part_00 from Redshift, orders000000000001 from BigQuery.
	prefixedPart = regexp.MustCompile(`(?i)^(.+?)[-_.]?(\d{5}-of-\d{5}(-\w+)?|\d{4}_part_\d+|0{6}\d{6})$`)
	generated    = regexp.MustCompile(`(?i)[-_.]\d+$|\d{3}|[0-9a-f]{8}`)
	numbered     = regexp.MustCompile(`(?i)^((part|data|chunk|shard|batch)[-_.]?)?(\d+([-_.]\d+)*|(\d+[-_])*[0-9a-f]{8}-?[0-9a-f]{4}[-_0-9a-f]{20,})$`)
)

// isBarePart reports whether a name is that of a part file whose writer gave it no format's extension.
func isBarePart(name string) bool {
	stem, _, _ := splitExtension(name)
	return !strings.Contains(stem, ".") && certainPart.MatchString(stem)
}

func (f *file) placement() placement {
	path := f.label("", "").path
	folder := filepath.Dir(path)
	p := placement{stem: filepath.Base(path)}
	for folder != f.root {
		key, value, ok := strings.Cut(filepath.Base(folder), "=")
		if !ok || key == "" {
			break
		}
		null := value == "" || value == "__HIVE_DEFAULT_PARTITION__" || value == "NULL"
		p.partitions = slices.Insert(p.partitions, 0, partition{unescape(key), unescape(value), null})
		folder = filepath.Dir(folder)
	}
	folder, _, folderFormat := splitExtension(folder)
	rest, ownName := strings.CutPrefix(strings.ToLower(p.stem), strings.ToLower(filepath.Base(folder)))
	match := prefixedPart.FindStringSubmatch(p.stem)
	// A marker beside orders.csv and users.csv says only that an export has ended.
	marked := f.marked && (numbered.MatchString(p.stem) || generated.MatchString(p.stem))
	p.dataset = marked || folderFormat == f.format && f.format != unknownFormat || p.stem == "data_0"
	switch {
	case certainPart.MatchString(p.stem):
		p.table, p.certain = folder, true
	case match != nil && !numbered.MatchString(p.stem) && p.partitions == nil:
		p.table, p.certain = filepath.Join(folder, match[1]), true
	case p.dataset, p.partitions != nil, numbered.MatchString(p.stem), ownName && numbered.MatchString(strings.TrimLeft(rest, "-_.")):
		p.table = folder
	}
	return p
}

func unescape(text string) string {
	if plain, err := url.PathUnescape(text); err == nil {
		text = plain
	}
	return strings.ToValidUTF8(text, "\uFFFD")
}

// A folderColumn is a partition key with its value for each part.
type folderColumn struct {
	name, typ string
	values    []partition
}

// folderColumns types the partition keys of files that declare their other types. A type is chosen only if its
// values would be spelled as the folders are, so month=01 stays text.
func folderColumns(partitions [][]partition) []folderColumn {
	var columns []folderColumn
	for p := range partitions {
		for _, pair := range partitions[p] {
			i := slices.IndexFunc(columns, func(c folderColumn) bool { return strings.EqualFold(c.name, pair.key) })
			if i < 0 {
				i = len(columns)
				columns = append(columns, folderColumn{name: pair.key, values: slices.Repeat([]partition{{null: true}}, len(partitions))})
			}
			c := &columns[i]
			if c.values[p] = pair; pair.null {
				continue
			}
			typ := "VARCHAR"
			if _, ok := canon.ParseInt([]byte(pair.value)); ok {
				typ = "BIGINT"
			} else if _, err := time.Parse(time.DateOnly, pair.value); err == nil {
				typ = "DATE"
			} else if pair.value == "true" || pair.value == "false" {
				typ = "BOOLEAN"
			}
			if c.typ != "" && c.typ != typ {
				typ = "VARCHAR"
			}
			c.typ = typ
		}
	}
	for i := range columns {
		columns[i].typ = cmp.Or(columns[i].typ, "VARCHAR")
	}
	return columns
}
