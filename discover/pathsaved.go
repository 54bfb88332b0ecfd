package discover

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/gbkmv/gbkmv/internal/joinpath"
	"github.com/gbkmv/gbkmv/internal/message"
	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/source/quote"
)

const savedKeyWarning = "saved-key"

// IsSavedResult reports whether a file holds foreign keys as gbkmv saves them in CSV, TSV or JSON. It reads only the start.
func IsSavedResult(file string) bool {
	info, err := os.Stat(file)
	if err != nil || !info.Mode().IsRegular() { // reading a pipe would take its start away
		return false
	}
	start, err := readText(file, 4096)
	if err != nil {
		return false
	}
	headings, _, _ := bytes.Cut(start, []byte("\n"))
	_, err = ReadKeys(bytes.NewReader(headings))
	return err == nil || jsonResultStart.Match(start)
}

var jsonResultStart = regexp.MustCompile(`^\s*\{\s*"version":\s*\d+,\s*"tables":\s*\[\s*(\]|\{\s*"name":\s*"(\\.|[^"\\])*",\s*"row_count")`)

// SavedPath is [Catalog.Path] for the keys in a saved result, and reads no data. A result in JSON says how its tables are
// read. One in CSV does not, so the query then calls the tables by their names.
func SavedPath(ctx context.Context, file string, tables []string, opts PathOptions) (*Path, error) {
	path, err := savedPath(ctx, file, tables, opts, nil)
	return path, typed(err)
}

func savedPath(ctx context.Context, file string, tables []string, opts PathOptions, spell message.Spelling) (*Path, error) {
	if opts.Keys != "" {
		return nil, spell.Invalid("Keys", "goes with a source of tables, and %s is itself a saved result", file)
	}
	saved, err := readResult(file)
	if err != nil {
		return nil, err
	}
	all := make([]joinpath.Key, len(saved.keys))
	for i := range saved.keys {
		all[i] = saved.keys[i].Key
	}
	tables, err = joinpath.Tables(tables, slices.Sorted(maps.Keys(saved.relations)))
	if err != nil {
		return nil, fmt.Errorf("in %s, %w", file, err)
	}
	path := &Path{Messages: []string{}}
	chosen, err := path.choose(ctx, all, tables, opts, spell)
	if err != nil {
		return nil, err
	}
	var relations []string
	for i, step := range chosen.Steps {
		relations = append(relations, cmp.Or(saved.relations[step.Table], quote.Name(step.Table)))
		if i == 0 {
			continue
		}
		key := &saved.keys[step.Key]
		wayRound := "name the source of the tables, with " + spell.Of("Keys", file)
		if key.Condition == "" {
			return nil, fmt.Errorf("%s does not say how to join by %s: %s", file, &key.Key, wayRound)
		} else if key.needsText {
			path.warn(savedKeyWarning, fmt.Sprintf("%s compares cells as their file spells them, so it may miss rows here: %s", &key.Key, wayRound))
		}
	}
	path.SQL = chosen.SQL(relations)
	return path, nil
}

// A savedResult is the chosen keys of an earlier search.
type savedResult struct {
	keys []resultKey
	// relations has an entry for each table, which is empty if the result does not say how the table is read.
	relations map[string]string
}

// A resultKey is a saved key in both of its uses: to be counted again, and to be joined by as it stands.
type resultKey struct {
	SavedKey SavedKey
	joinpath.Key
	needsText bool // it was counted on a column as written, which its table's relation gives typed
}

func readText(file string, limit int64) ([]byte, error) {
	f, err := os.Open(file)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	return io.ReadAll(io.LimitReader(transform.NewReader(f, unicode.BOMOverride(transform.Nop)), limit))
}

func readResult(file string) (*savedResult, error) {
	const mostBytes = 1 << 30
	text, err := readText(file, mostBytes)
	if err != nil {
		return nil, err
	}
	saved := &savedResult{relations: map[string]string{}}
	if bytes.HasPrefix(bytes.TrimSpace(text), []byte("{")) {
		err = saved.readJSON(text)
	} else {
		err = saved.readCSV(text)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file, err)
	} else if len(saved.keys) == 0 {
		return nil, fmt.Errorf("%s lists no keys", file)
	}
	return saved, nil
}

func (s *savedResult) readCSV(text []byte) error {
	saved, err := ReadKeys(bytes.NewReader(text))
	for i := 0; err == nil && i < len(saved); i++ {
		key := saved[i]
		if key.Orphans < 0 { // there are some, and the file does not say how many
			key.Orphans = 1
		}
		columns := func(joined, otherSide string) []string {
			if !strings.Contains(otherSide, "+") { // so a plus here is part of a name
				return []string{unescaped(joined)}
			}
			return strings.Split(unescaped(joined), "+")
		}
		err = s.add(resultKey{SavedKey: key, Key: joinpath.Key{
			From: unescaped(key.FromTable), FromColumns: columns(key.FromColumns, key.ToColumns),
			To: unescaped(key.ToTable), ToColumns: columns(key.ToColumns, key.FromColumns),
			Condition: key.JoinCondition, Score: key.Score, Orphans: key.Orphans, Duplicates: key.Duplicates,
		}})
	}
	return err
}

var escapedFormula = regexp.MustCompile(`^'+(?:[\t\r\n]| *[-=+@＝＋－＠])`)

// unescaped takes away the apostrophe that keeps a spreadsheet from running a name such as =a.
func unescaped(name string) string {
	if escapedFormula.MatchString(name) {
		return name[1:]
	}
	return name
}

func (s *savedResult) readJSON(text []byte) error {
	var document struct {
		Version     int
		Tables      []struct{ Name, Relation string }
		ForeignKeys []struct {
			From                string   `json:"from_table"`
			FromColumns         []string `json:"from_columns"`
			To                  string   `json:"to_table"`
			ToColumns           []string `json:"to_columns"`
			Query               string   `json:"join_sql"`
			Condition           string   `json:"join_condition"`
			Match               string   `json:"match_rule"`
			OneToOne            bool     `json:"one_to_one"`
			Chosen, Nullable    bool
			Score               float64
			Orphans, Duplicates int64
		} `json:"foreign_keys"`
	}
	if err := json.Unmarshal(text, &document); err != nil {
		return fmt.Errorf("expected JSON as gbkmv fks writes it: %w", err)
	} else if document.Version > 1 {
		return fmt.Errorf("the result has version %d, which needs a later release of gbkmv", document.Version)
	}
	for _, table := range document.Tables {
		s.relations[table.Name] = table.Relation
	}
	for _, k := range document.ForeignKeys {
		if !k.Chosen {
			continue
		}
		isUsed := func(table, role string) bool { return strings.Contains(k.Query, s.relations[table]+" AS "+role) }
		err := s.add(resultKey{
			SavedKey: SavedKey{
				FromTable: k.From, FromColumns: strings.Join(k.FromColumns, "+"), ToTable: k.To, ToColumns: strings.Join(k.ToColumns, "+"), Match: k.Match,
			},
			Key: joinpath.Key{
				From: k.From, FromColumns: k.FromColumns, To: k.To, ToColumns: k.ToColumns, Condition: k.Condition, Score: k.Score,
				Orphans: k.Orphans, Duplicates: k.Duplicates, Nullable: k.Nullable, OneToOne: k.OneToOne,
			},
			needsText: k.Match != "" && (!isUsed(k.From, "child") || !isUsed(k.To, "parent")),
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// add completes a key. A file that was written by hand, or by an earlier release, has no conditions: its columns are equal.
func (s *savedResult) add(key resultKey) error {
	rule, err := side.ParseRule(key.SavedKey.Match)
	if err != nil {
		return err
	} else if len(key.FromColumns) == 0 || len(key.ToColumns) == 0 {
		return errors.New("a key has no columns")
	}
	key.Where = rule.Where
	key.Is = rule.Is
	key.Score = min(max(key.Score, 0), 1)
	key.Nullable = key.Nullable || rule.Where != "" || rule.NoParent != nil
	if key.Condition == "" && key.SavedKey.Match == "" && len(key.FromColumns) == len(key.ToColumns) {
		equal := make([]string, len(key.FromColumns))
		for i := range equal {
			equal[i] = "child." + quote.Name(key.FromColumns[i]) + " = parent." + quote.Name(key.ToColumns[i])
		}
		key.Condition = strings.Join(equal, " AND ")
	}
	for _, table := range []string{key.From, key.To} {
		if _, known := s.relations[table]; !known {
			s.relations[table] = ""
		}
	}
	s.keys = append(s.keys, key)
	return nil
}
