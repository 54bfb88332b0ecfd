package postgres

import (
	"context"
	"regexp"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/gbkmv/gbkmv/internal/source/driver"
)

// A relation is a table or a view, as the server's catalog describes it.
type relation struct {
	driver.Entry
	// isParent says that other tables may inherit from it. Their rows are read as theirs, and not here again.
	isParent   bool
	repeats    bool // it is a view that only reads tables which are read themselves
	attributes []attribute
	keys       []driver.Key
}

type attribute struct {
	number    string
	name      string // as the server has it
	distinct  string // as the table will have it, where two differ only in letter case
	typ       string // with domains and arrays resolved
	isList    bool
	readable  bool
	collation driver.Collation
	// joinedTo is the type at the other end of a foreign key that the attribute is in, or "".
	joinedTo string
}

// listRelations follows each view's dependencies to the tables beneath it. A view repeats them unless it reaches a
// foreign table, a table that the user may not read, a function of the user's that returns rows, or no table at all.
// Views that came with an extension, such as pg_stat_statements, are nobody's data.
const listRelations = `WITH RECURSIVE uses AS (
		SELECT r.ev_class AS viewer, d.refclassid AS class, d.refobjid AS used
		FROM pg_rewrite r JOIN pg_class v ON v.oid = r.ev_class AND v.relkind = 'v'
		JOIN pg_depend d ON d.classid = 'pg_rewrite'::regclass AND d.objid = r.oid AND d.refobjid <> r.ev_class
	), reach AS (
		SELECT * FROM uses
		UNION SELECT reach.viewer, uses.class, uses.used FROM reach JOIN uses ON reach.class = 'pg_class'::regclass AND uses.viewer = reach.used
	), repeating AS (
		SELECT viewer FROM reach
		LEFT JOIN pg_class t ON class = 'pg_class'::regclass AND t.oid = used AND t.relkind IN ('r', 'p', 'm', 'f')
		LEFT JOIN pg_proc p ON class = 'pg_proc'::regclass AND p.oid = used AND p.proretset
		GROUP BY viewer
		HAVING bool_and(t.relkind <> 'f' AND has_any_column_privilege(t.oid, 'SELECT')) AND count(p.oid) = 0
	)
	SELECT c.oid, n.nspname, c.relname, c.relkind IN ('r', 'f'), c.oid IN (SELECT viewer FROM repeating)
	FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
	WHERE c.relnatts > 0 AND n.nspname !~ '^pg_' AND n.nspname <> 'information_schema' AND NOT c.relispartition
		AND (c.relkind IN ('r', 'p') OR c.relkind = 'm' AND c.relispopulated
			OR c.relkind IN ('v', 'f') AND has_any_column_privilege(c.oid, 'SELECT')
				AND NOT EXISTS (SELECT FROM pg_depend WHERE classid = 'pg_class'::regclass AND objid = c.oid AND deptype = 'e'))
	ORDER BY 2, 3`

// listAttributes steps from each type through domains and arrays to the type of the values. The catalog's columns for
// collations differ between versions, so one is read as JSON.
const listAttributes = `WITH RECURSIVE base AS (
		SELECT oid AS type, oid AS within, false AS is_list FROM pg_type
		WHERE oid IN (SELECT atttypid FROM pg_attribute WHERE attrelid = ANY ($1::oid[]))
		UNION SELECT base.type, CASE t.typtype WHEN 'd' THEN t.typbasetype ELSE t.typelem END, is_list OR t.typtype <> 'd'
		FROM base JOIN pg_type t ON t.oid = within AND (t.typtype = 'd' OR t.typcategory = 'A')
	)
	SELECT a.attrelid, a.attnum, a.attname, t.typname, base.is_list, has_column_privilege(a.attrelid, a.attnum, 'SELECT'),
		(SELECT to_json(c) FROM pg_collation c WHERE c.oid = a.attcollation AND to_json(c) ->> 'collisdeterministic' = 'false')
	FROM pg_attribute a JOIN base ON base.type = a.atttypid
	JOIN pg_type t ON t.oid = base.within AND t.typtype <> 'd' AND t.typcategory <> 'A'
	WHERE a.attrelid = ANY ($1::oid[]) AND a.attnum > 0 AND NOT a.attisdropped ORDER BY 1, 2`

// listKeys gives the unique indexes that cover every row, which include all unique constraints, and the foreign keys.
// Those include the ones that every partition of a table declares for itself.
const listKeys = `WITH RECURSIVE parts AS (
		SELECT oid AS root, oid AS part FROM pg_class WHERE oid = ANY ($1::oid[]) AND relkind = 'p'
		UNION ALL SELECT root, inhrelid FROM parts JOIN pg_inherits ON inhparent = part
	), leaves AS (SELECT root, part AS leaf FROM parts JOIN pg_class ON oid = part AND relkind <> 'p')
	SELECT indrelid, array_to_string((indkey::int2[])[0:indnkeyatts - 1], ' '), indisprimary, NULL::oid, NULL
	FROM pg_index WHERE indrelid = ANY ($1::oid[]) AND indisunique AND indisvalid AND indpred IS NULL
	UNION ALL
	SELECT conrelid, array_to_string(conkey, ' '), false, confrelid, array_to_string(confkey, ' ')
	FROM pg_constraint WHERE conrelid = ANY ($1::oid[]) AND contype = 'f'
	UNION ALL
	SELECT root, columns, false, confrelid, parent_columns FROM (
		SELECT root, conrelid, confrelid, array_to_string(confkey, ' ') AS parent_columns,
			(SELECT string_agg(whole.attnum::text, ' ' ORDER BY place) FROM unnest(conkey) WITH ORDINALITY AS k(number, place)
				JOIN pg_attribute part ON part.attrelid = conrelid AND part.attnum = number
				JOIN pg_attribute whole ON whole.attrelid = root AND whole.attname = part.attname) AS columns
		FROM leaves JOIN pg_constraint ON conrelid = leaf AND contype = 'f'
	) AS own GROUP BY 1, 2, 4, 5 HAVING count(DISTINCT conrelid) = (SELECT count(*) FROM leaves WHERE leaves.root = own.root)
	ORDER BY 1, 2, 4, 5`

// ignoresCase matches an ICU locale whose strength is primary or secondary.
var ignoresCase = regexp.MustCompile(`(?i)ks-level[12]|colStrength=(primary|secondary)`)

// readCatalog lists the relations of every schema, with their columns and keys.
func readCatalog(ctx context.Context, conn *pgconn.PgConn) ([]*relation, error) {
	var relations []*relation
	var numbers []string
	byNumber := map[string]*relation{}
	err := eachRow(ctx, conn, listRelations, nil, func(row []string) {
		r := &relation{Entry: driver.Entry{Schema: row[1], Name: row[2]}, isParent: row[3] == "t", repeats: row[4] == "t"}
		relations, numbers, byNumber[row[0]] = append(relations, r), append(numbers, row[0]), r
	})
	if err != nil {
		return nil, err
	}
	all := [][]byte{[]byte("{" + strings.Join(numbers, ",") + "}")}
	err = eachRow(ctx, conn, listAttributes, all, func(row []string) {
		a := attribute{number: row[1], name: row[2], typ: row[3], isList: row[4] == "t", readable: row[5] == "t"}
		a.collation.IgnoresCase = a.typ == "citext" || ignoresCase.MatchString(row[6]) && !strings.Contains(row[6], "kc-true")
		a.collation.IgnoresTrailingSpace = a.typ == "bpchar"
		byNumber[row[0]].attributes = append(byNumber[row[0]].attributes, a)
	})
	if err != nil {
		return nil, err
	}
	for _, r := range relations {
		r.nameAttributes()
	}
	return relations, eachRow(ctx, conn, listKeys, all, func(row []string) {
		r := byNumber[row[0]]
		key := driver.Key{Columns: r.namesOf(row[1]), Primary: row[2] == "t"}
		if parent := byNumber[row[3]]; parent != nil {
			key.Parent, key.ParentColumns = parent.Entry, parent.namesOf(row[4])
			r.join(key, parent)
		} else if row[3] != "" {
			return // a reference to one partition
		}
		r.keys = append(r.keys, key)
	})
}

// join tells the attributes of a foreign key each other's types.
func (r *relation) join(key driver.Key, parent *relation) {
	for i, name := range key.Columns {
		from := slices.IndexFunc(r.attributes, func(a attribute) bool { return a.distinct == name })
		to := slices.IndexFunc(parent.attributes, func(a attribute) bool { return a.distinct == key.ParentColumns[i] })
		if from >= 0 && to >= 0 {
			r.attributes[from].meet(parent.attributes[to].typ)
			parent.attributes[to].meet(r.attributes[from].typ)
		}
	}
}

// meet keeps a type that differs from the attribute's own, since that decides how its values are spelled.
func (a *attribute) meet(typ string) {
	if a.joinedTo == "" || typ != a.typ {
		a.joinedTo = typ
	}
}

func (r *relation) nameAttributes() {
	names := make([]string, len(r.attributes))
	for i, a := range r.attributes {
		names[i] = a.name
	}
	for i, name := range driver.DistinctNames(names) {
		r.attributes[i].distinct = name
	}
}

// namesOf turns attribute numbers, with spaces between them, into names. An expression gets "", which no column has.
func (r *relation) namesOf(numbers string) (names []string) {
	for number := range strings.FieldsSeq(numbers) {
		name := ""
		if i := slices.IndexFunc(r.attributes, func(a attribute) bool { return a.number == number }); i >= 0 {
			name = r.attributes[i].distinct
		}
		names = append(names, name)
	}
	return names
}

// eachRow runs a query of the catalog. NULL is "".
func eachRow(ctx context.Context, conn *pgconn.PgConn, query string, args [][]byte, visit func(row []string)) error {
	result := conn.ExecParams(ctx, query, args, nil, nil, nil).Read()
	for _, values := range result.Rows {
		row := make([]string, len(values))
		for i, value := range values {
			row[i] = string(value)
		}
		visit(row)
	}
	return result.Err
}
