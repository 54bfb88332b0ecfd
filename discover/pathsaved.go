package discover

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/aside"
	"github.com/gbkmv/gbkmv/internal/engine"
	"github.com/gbkmv/gbkmv/internal/joinpath"
	"github.com/gbkmv/gbkmv/internal/message"
	"github.com/gbkmv/gbkmv/internal/saved"
	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/source/quote"
	"github.com/gbkmv/gbkmv/internal/tablename"
)

const savedKeyWarning = "saved-key"

// IsSavedResult reports whether a file holds foreign keys as gbkmv or DuckDB saves them in CSV, TSV, JSON, Parquet or
// Arrow. It reads only the headings.
func IsSavedResult(file string) bool {
	return saved.IsResult(context.Background(), engine.Config{}.AsideReader(), file)
}

// SavedPath is [Catalog.Path] for the keys in a saved result, and reads no data. A whole schema in JSON says how its
// tables are read. Rows do not, so the query then calls the tables by their names.
func SavedPath(ctx context.Context, file string, tables []string, opts PathOptions) (*Path, error) {
	path, err := savedPath(ctx, file, tables, opts, nil)
	return path, typed(err)
}

func savedPath(ctx context.Context, file string, tables []string, opts PathOptions, spell message.Spelling) (*Path, error) {
	if opts.Keys != "" {
		return nil, spell.Invalid("Keys", "goes with a source of tables, and %s is itself a saved result", file)
	} else if opts.Queries != "" {
		return nil, spell.Invalid("Queries", "goes with a source of tables, and %s is a saved result", file)
	}
	result, err := readResult(ctx, engine.Config{}.AsideReader(), file)
	if err != nil {
		return nil, err
	}
	all := make([]joinpath.Key, len(result.Keys))
	fullNames := map[string]string{}
	for name := range result.Relations {
		fullNames[name] = name
	}
	for i := range result.Keys {
		all[i] = joinKey(&result.Keys[i])
		fullNames[all[i].From] = result.Keys[i].FromFullName
		fullNames[all[i].To] = result.Keys[i].ToFullName
	}
	names := slices.Sorted(maps.Keys(fullNames))
	var indexed []tablename.Names
	for _, name := range names {
		indexed = append(indexed, tablename.Names{Name: name, Full: cmp.Or(fullNames[name], name)})
	}
	index := tablename.New(indexed)
	roles := savedRoles(result)
	tables, err = joinpath.Tables(shortened(index, tables), roles.withWholes(names))
	if err != nil {
		return nil, fmt.Errorf("in %s, %w", file, err)
	}
	opts.Via = shortenedKeys(index, opts.Via)
	path := &Path{Messages: []string{}}
	chosen, err := path.choose(ctx, all, roles, tables, opts, spell)
	if err != nil {
		return nil, err
	}
	var relations []string
	for i, step := range chosen.Steps {
		relations = append(relations, step.Relation(func(table string) string { return cmp.Or(result.Relations[table], quote.Name(table)) }))
		if i == 0 {
			continue
		}
		key := &all[step.Key]
		wayRound := "name the source of the tables, with " + spell.Of("Keys", file)
		if key.Condition == "" {
			return nil, fmt.Errorf("%s does not say how to join by %s: %s", file, key, wayRound)
		} else if needsText(&result.Keys[step.Key], result.Relations) {
			path.warn(savedKeyWarning, fmt.Sprintf("%s compares cells as their file spells them, so it may miss rows here: %s", key, wayRound))
		}
	}
	path.SQL = chosen.SQL(relations)
	return path, nil
}

// readResult keeps the keys that stand.
func readResult(ctx context.Context, from aside.Reader, file string) (*saved.File, error) {
	result, err := saved.Read(ctx, from, file)
	if err != nil {
		return nil, err
	}
	result.Keys = result.Standing()
	if len(result.Keys) == 0 {
		return nil, fmt.Errorf("%s lists no keys", file)
	}
	for i := range result.Keys {
		if result.Keys[i].Decision == Accepted {
			result.Keys[i].Score = 1
		}
	}
	return result, nil
}

// needsText reports whether a key was counted on a column as written, which its table's relation gives typed.
func needsText(k *saved.Key, relations map[string]string) bool {
	isUsed := func(table, role string) bool { return strings.Contains(k.Query, relations[table]+" AS "+role) }
	return relations != nil && k.Match != "" && (!isUsed(k.FromTable, "child") || !isUsed(k.ToTable, "parent"))
}

// joinKey gives a saved key as it stands. One that was written by hand, or by an earlier release, has no condition: its
// columns are equal.
func joinKey(k *saved.Key) joinpath.Key {
	rule, _ := side.ParseRule(k.Match) // reading the key has checked it
	key := joinpath.Key{
		From: k.FromTable, FromColumns: k.FromNames, To: k.ToTable, ToColumns: k.ToNames,
		Condition: k.JoinCondition, Score: k.Score, Orphans: k.Orphans, Duplicates: k.Duplicates, Where: rule.Where, Is: rule.Is,
		Nullable: k.Nullable || k.NullRows > 0 || rule.Where != "" || rule.NoParent != nil, OneToOne: k.OneToOne,
		PicksVersion: rule.Picks != nil, ToPart: rule.Parts != nil,
	}
	if key.Orphans < 0 { // there are some, and the file does not say how many
		key.Orphans = 1
	}
	if k.FromNames == nil || k.ToNames == nil {
		key.From = saved.Unescaped(k.FromTable)
		key.To = saved.Unescaped(k.ToTable)
		key.FromColumns = splitColumns(k.FromColumns, k.ToColumns)
		key.ToColumns = splitColumns(k.ToColumns, k.FromColumns)
	}
	if key.Condition == "" && k.Match == "" && len(key.FromColumns) == len(key.ToColumns) {
		equal := make([]string, len(key.FromColumns))
		for i := range equal {
			equal[i] = "child." + quote.Name(key.FromColumns[i]) + " = parent." + quote.Name(key.ToColumns[i])
		}
		key.Condition = strings.Join(equal, " AND ")
	}
	return key
}

func splitColumns(joined, otherSide string) []string {
	if !strings.Contains(otherSide, "+") { // so a plus here is part of a name
		return []string{saved.Unescaped(joined)}
	}
	return strings.Split(saved.Unescaped(joined), "+")
}

// shortened respells each table that was typed by a fuller name than results give it.
func shortened(names *tablename.Index, typed []string) []string {
	short := slices.Clone(typed)
	for i, name := range typed {
		if found, err := names.Find(name); err == nil && !strings.EqualFold(found, name) {
			short[i] = found
		}
	}
	return short
}

// shortenedKeys does the same for the tables in the keys of PathOptions.Via.
func shortenedKeys(names *tablename.Index, via []string) (short []string) {
	for _, text := range via {
		for _, end := range strings.FieldsFunc(strings.ReplaceAll(text, "->", ","), func(r rune) bool { return r == ',' || r == '→' }) {
			end = strings.TrimSpace(end)
			if dot := strings.LastIndex(end, "."); dot > 0 {
				text = strings.Replace(text, end, shortened(names, []string{end[:dot]})[0]+end[dot:], 1)
			}
		}
		short = append(short, text)
	}
	return short
}
