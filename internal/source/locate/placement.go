package locate

import (
	"cmp"
	"net/url"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/gbkmv/gbkmv/internal/source/quote"
	"github.com/gbkmv/gbkmv/internal/value/canon"
)

// A Partition is a folder named key=value, which stands for a column that has that value in the files under it.
type Partition struct {
	Key, Value string
	Null       bool
}

// Literal is the value in SQL.
func (p Partition) Literal() string {
	if p.Null {
		return "NULL"
	}
	return quote.String(p.Value)
}

// A Placement is what a file's path says about the table that it may be a part of.
type Placement struct {
	Table      string // the path that would name the table; "" if the file looks like no part
	Stem       string
	Partitions []Partition
	// Certain says that a writer of part files left this one. Otherwise it is only numbered, or in a partition.
	Certain bool
	// Dataset says that the folder, or the name, is one that such a writer leaves.
	Dataset bool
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
	stem, _, _ := SplitExtension(name)
	return !strings.Contains(stem, ".") && certainPart.MatchString(stem)
}

// Placement reads from the file's path which table it may be a part of.
func (f *File) Placement() Placement {
	if f.Claimed {
		return Placement{}
	}
	path, _ := f.Stem()
	folder := filepath.Dir(path)
	p := Placement{Stem: filepath.Base(path)}
	for folder != f.root {
		key, value, ok := strings.Cut(filepath.Base(folder), "=")
		if !ok || key == "" {
			break
		}
		null := value == "" || value == "__HIVE_DEFAULT_PARTITION__" || value == "NULL"
		p.Partitions = slices.Insert(p.Partitions, 0, Partition{unescape(key), unescape(value), null})
		folder = filepath.Dir(folder)
	}
	folder, _, folderFormat := SplitExtension(folder)
	rest, ownName := strings.CutPrefix(strings.ToLower(p.Stem), strings.ToLower(filepath.Base(folder)))
	match := prefixedPart.FindStringSubmatch(p.Stem)
	// A marker beside orders.csv and users.csv says only that an export has ended.
	marked := f.besideMarker && (numbered.MatchString(p.Stem) || generated.MatchString(p.Stem))
	p.Dataset = marked || folderFormat == f.Format && f.Archive == "" && f.Format != nil || p.Stem == "data_0"
	switch {
	case certainPart.MatchString(p.Stem):
		p.Table, p.Certain = folder, true
	case match != nil && !numbered.MatchString(p.Stem) && p.Partitions == nil:
		p.Table, p.Certain = filepath.Join(folder, match[1]), true
	case p.Dataset, p.Partitions != nil, numbered.MatchString(p.Stem), ownName && numbered.MatchString(strings.TrimLeft(rest, "-_.")):
		p.Table = folder
	}
	return p
}

func unescape(text string) string {
	if plain, err := url.PathUnescape(text); err == nil {
		text = plain
	}
	return strings.ToValidUTF8(text, "\uFFFD")
}

// A FolderColumn is a partition key with its value for each part.
type FolderColumn struct {
	Name, Type string
	Values     []Partition
}

// FolderColumns types the partition keys of files that declare their other types. A type is chosen only if its
// values would be spelled as the folders are, so month=01 stays text.
func FolderColumns(partitions [][]Partition) []FolderColumn {
	var columns []FolderColumn
	for p := range partitions {
		for _, pair := range partitions[p] {
			i := slices.IndexFunc(columns, func(c FolderColumn) bool { return strings.EqualFold(c.Name, pair.Key) })
			if i < 0 {
				i = len(columns)
				columns = append(columns, FolderColumn{Name: pair.Key, Values: slices.Repeat([]Partition{{Null: true}}, len(partitions))})
			}
			c := &columns[i]
			c.Values[p] = pair
			if pair.Null {
				continue
			}
			typ := "VARCHAR"
			if _, ok := canon.ParseInt([]byte(pair.Value)); ok {
				typ = "BIGINT"
			} else if _, err := time.Parse(time.DateOnly, pair.Value); err == nil {
				typ = "DATE"
			} else if pair.Value == "true" || pair.Value == "false" {
				typ = "BOOLEAN"
			}
			if c.Type != "" && c.Type != typ {
				typ = "VARCHAR"
			}
			c.Type = typ
		}
	}
	for i := range columns {
		columns[i].Type = cmp.Or(columns[i].Type, "VARCHAR")
	}
	return columns
}
