package lakehouse

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/gbkmv/gbkmv/internal/source/driver"
	"github.com/gbkmv/gbkmv/internal/source/locate"
	"github.com/gbkmv/gbkmv/internal/source/quote"
)

// maxOriginBytes bounds the SQL that users are given for a table, which is repeated with each of its keys.
const maxOriginBytes = 64 << 10

// Add makes the snapshot the table of the store's source.
func (s *Store) Add(ctx context.Context, snapshot *Snapshot) error {
	q := &query{store: s, match: snapshot.Match}
	from, err := q.current(ctx, snapshot)
	if err != nil {
		return err
	}
	table, err := s.Describe(ctx, from, s.stamps(snapshot.Files...)...)
	if err != nil {
		return err
	}
	if q.scratch != "" || len(from) > maxOriginBytes {
		table.Origin = snapshot.NativeScan
	}
	if s.Archive != "" {
		table.Origin = s.inArchive(table.Origin)
	}
	for _, f := range snapshot.Columns {
		if f.Refusal != nil {
			table.Columns[driver.Find(table.Columns, f.Name)].Unreadable = f.Refusal
		}
	}
	table.Locations = []string{s.Root}
	for _, f := range snapshot.Files {
		table.Bytes += f.Size
	}
	s.split(table, snapshot)
	s.Input.Add(table)
	return nil
}

// inArchive makes SQL name the table's files in their archive, since the unpacked copies will be gone when it is run.
func (s *Store) inArchive(sql string) string {
	unclosed := func(literal string) string { return strings.TrimSuffix(literal, "'") }
	return strings.NewReplacer(
		unclosed(locate.QuotePaths(s.Root)), unclosed(quote.String(s.Lasting())),
		unclosed(quote.String(s.Root)), unclosed(quote.String(s.Lasting())),
	).Replace(sql)
}

// A query makes the FROM clause of one table.
type query struct {
	store *Store
	match Match
	// scratch is the in-memory database that holds long lists of deleted rows, once there is one.
	scratch       string
	scratchTables int
}

// current spells the snapshot's rows, less those that equality deletes remove.
func (q *query) current(ctx context.Context, snapshot *Snapshot) (string, error) {
	if len(snapshot.Equalities) == 0 {
		return q.relation(ctx, snapshot.Files, snapshot.Columns)
	}
	// Both sides of each anti join get the columns to compare, under names of their own.
	order := []*Field{
		{Name: "gbkmv sequence", ID: sequenceID, Type: Type{Name: "BIGINT"}, InLogOnly: true},
		{Name: "gbkmv partition", ID: partitionID, Type: Type{Name: "BIGINT"}, InLogOnly: true},
	}
	var joins strings.Builder
	columns := slices.Concat(snapshot.Columns, order)
	for i, equality := range snapshot.Equalities {
		deletes := fmt.Sprintf("deletes%d", i+1)
		conditions := []string{deletes + `."gbkmv sequence" > data."gbkmv sequence"`}
		if equality.WithinPartition {
			conditions = append(conditions, deletes+`."gbkmv partition" = data."gbkmv partition"`)
		}
		var compared []*Field
		for _, f := range equality.Fields {
			renamed := *f
			renamed.Name = fmt.Sprintf("gbkmv %s %d", deletes, f.ID)
			compared = append(compared, &renamed)
			conditions = append(conditions, fmt.Sprintf("%s.%s IS NOT DISTINCT FROM data.%[2]s", deletes, quote.Name(renamed.Name)))
		}
		relation, err := q.relation(ctx, withOrder(equality.Files), slices.Concat(compared, order))
		if err != nil {
			return "", err
		}
		fmt.Fprintf(&joins, " ANTI JOIN %s AS %s ON %s", relation, deletes, strings.Join(conditions, " AND "))
		columns = append(columns, compared...)
	}
	data, err := q.relation(ctx, withOrder(snapshot.Files), columns)
	var names []string
	for _, f := range snapshot.Columns {
		names = append(names, "data."+quote.Name(f.Name))
	}
	return fmt.Sprintf("(SELECT %s FROM %s AS data%s)", strings.Join(names, ", "), data, joins.String()), err
}

// No format gives a field a negative id.
const sequenceID, partitionID = -1, -2

// withOrder copies files, and makes constants of their sequence numbers and partitions.
func withOrder(files []*File) []*File {
	copies := make([]*File, len(files))
	for i, f := range files {
		copies[i] = new(*f)
		copies[i].Constants = map[int]Value{
			sequenceID:  new(strconv.FormatInt(f.Sequence, 10)),
			partitionID: new(strconv.Itoa(f.Partition)),
		}
		maps.Copy(copies[i].Constants, f.Constants)
	}
	return copies
}

// relation spells some columns of some files as a FROM clause, with a SELECT for each schema among the files.
func (q *query) relation(ctx context.Context, files []*File, columns []*Field) (string, error) {
	if len(files) == 0 {
		var items []string
		for _, f := range columns {
			items = append(items, "CAST(NULL AS "+f.Type.sql()+") AS "+quote.Name(f.Name))
		}
		return "(SELECT " + strings.Join(items, ", ") + " LIMIT 0)", nil
	}
	shapes, err := q.store.shapes(ctx, files)
	if err != nil {
		return "", err
	}
	var selects []string
	for _, s := range shapes {
		// Files without deleted rows are read apart, so that they pay nothing for those with some.
		whole := slices.DeleteFunc(slices.Clone(s.files), (*File).hasDeletedRows)
		thinned := slices.DeleteFunc(s.files, func(f *File) bool { return !f.hasDeletedRows() })
		for _, group := range [][]*File{whole, thinned} {
			if len(group) > 0 {
				text, err := q.selectFrom(ctx, s.root, group, columns)
				if err != nil {
					return "", err
				}
				selects = append(selects, text)
			}
		}
	}
	if call, ok := strings.CutPrefix(selects[0], "SELECT * FROM "); ok && len(selects) == 1 && !files[0].hasDeletedRows() {
		return call, nil
	}
	return "(" + strings.Join(selects, " UNION ALL ") + ")", nil
}

func (f *File) hasDeletedRows() bool { return f.Deleted != nil && !f.Deleted.IsEmpty() }

// selectFrom reads files that have one schema, and of which all or none have deleted rows.
func (q *query) selectFrom(ctx context.Context, root *node, files []*File, columns []*Field) (string, error) {
	if q.match == ByID && !root.hasIDs() {
		return "", errors.New(q.store.Shown(files[0].Location) + " has no field ids, and the table has no name mapping to tell its columns by")
	}
	p := &projection{files: files, byID: q.match != ByName && root.hasIDs()}
	unchanged := len(columns) == len(root.children)
	items := make([]string, len(columns))
	for i, f := range columns {
		stored := p.find(root, f)
		if stored == nil {
			items[i] = p.constant(f)
		} else {
			items[i] = p.convert(quote.Name(stored.name), stored, f)
		}
		if items[i] != quote.Name(f.Name) {
			items[i] += " AS " + quote.Name(f.Name)
			unchanged = false
		}
		unchanged = unchanged && stored == root.children[i]
	}
	if p.err != nil {
		return "", p.err
	}
	if unchanged {
		items = []string{"*"}
	}
	thinned := files[0].hasDeletedRows()
	for _, n := range root.children {
		// Such a column hides the one of that name which DuckDB adds.
		if name := strings.ToLower(n.name); name == "file_index" && (thinned || p.usesFileIndex) || name == "file_row_number" && thinned {
			return "", Unsupported(fmt.Sprintf("has a column named %s together with partitions or deleted rows", n.name))
		}
	}
	text := "SELECT " + strings.Join(items, ", ") + " FROM " + ReadParquet(locationsOf(files)...)
	if !thinned {
		return text, nil
	}
	deleted, err := q.deletedRows(ctx, files)
	return text + " ANTI JOIN " + deleted, err
}

// ReadParquet spells a call of DuckDB's reader that makes no columns of the key=value folders in the paths.
func ReadParquet(locations ...string) string {
	paths := locate.QuotePaths(locations...)
	if strings.Contains(paths, "=") {
		paths += ", hive_partitioning = false"
	}
	return "read_parquet(" + paths + ")"
}
