package indexing

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/internal/threads"
	"github.com/gbkmv/gbkmv/internal/value/keyedrows"
	"github.com/gbkmv/gbkmv/sketchcore"
	"github.com/gbkmv/gbkmv/sketchcore/index"
)

// A Build is an index.Builder that also keeps the directory of an index of columns, through updates and merges.
type Build struct {
	*index.Builder

	threads   int
	keyType   string          // of the keys to remove
	inherited []*Table        // from the base indexes
	added     []*Table        // by AddColumns
	removed   map[string]bool // keys
	isRefresh bool
}

// NewBuild starts a build or, with options.Base, an update.
func NewBuild(options index.Options) (*Build, error) {
	b := &Build{threads: cmp.Or(options.Threads, threads.Count), removed: map[string]bool{}}
	inherited, err := ReadDirectories(options.Base)
	if err != nil {
		return nil, err
	}
	b.inherited = inherited
	builder, err := index.NewBuilder(options)
	if err != nil {
		return nil, err
	}
	b.Builder = builder
	b.keyType = cmp.Or(options.KeyType, "VARCHAR")
	if len(options.Base) > 0 && options.KeyType == "" {
		b.keyType, _ = index.Segments(options.Base).KeyType() // the builder has checked it
	}
	return b, nil
}

// NewRefresh starts a build that takes from an earlier index of the same sources the tables that have not changed.
// Where that index does not say which files all of its records came from, only its budget is kept.
func NewRefresh(options index.Options, earlier *index.Index) (*Build, error) {
	tables, err := ReadDirectory(earlier)
	if err != nil {
		return nil, err
	}
	var columns int64
	for _, t := range tables {
		columns += int64(len(t.Columns))
	}
	info := earlier.Info()
	asksForAnother := options.TargetF1 != 0 || options.Budget != sketchcore.Budget{} && options.Budget != info.Budget
	if options.TargetF1 == 0 {
		options.Budget = cmp.Or(options.Budget, info.Budget)
	}
	// What a sampled index has dropped cannot come back, so under another budget it is built from the data.
	if columns == info.Records && columns > 0 && options.Layout == info.Layout && (info.Exact || !asksForAnother) {
		options.Base = []*index.Index{earlier}
	}
	b, err := NewBuild(options)
	if err == nil {
		b.isRefresh = true
	}
	return b, err
}

// RemoveAll is Remove for keys that are given as text.
func (b *Build) RemoveAll(keys []string) error {
	for _, text := range keys {
		key, err := keyedrows.ParseKey(text, b.keyType)
		if err == nil {
			err = b.Remove(key)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Remove leaves out the record that a base index has under this key, or with no base stores the removal.
func (b *Build) Remove(key index.Key) error {
	if text, ok := key.Value().(string); ok {
		b.removed[text] = true
	}
	return b.Builder.Remove(key)
}

// An Opener opens sources for the length of use, with the given source.Options.Memos.
type Opener func(memos []string, use func(*source.Set) error) error

var errRenamed = errors.New("a table that has not changed needs a new name")

// AddColumns adds a record for every column, under the key TABLE.COLUMN. Unless strict, a table that cannot be read
// goes to the set's Failed instead.
func (b *Build) AddColumns(ctx context.Context, open Opener, strict bool) error {
	if b.Tokens() != "" {
		return errors.New("the index is built from text, so columns cannot be added to it")
	}
	known := map[string]*Table{} // by identity
	for i := 0; b.isRefresh && i < len(b.inherited); i++ {
		known[b.inherited[i].Identity] = b.inherited[i]
	}
	for {
		memos := make([]string, 0, len(known))
		for _, t := range known {
			memos = append(memos, t.Memo)
		}
		err := open(memos, func(set *source.Set) error {
			// A second orders.csv gives the first a longer name, and so its records other keys.
			before := len(known)
			for _, table := range set.Tables {
				if earlier := known[table.Identity()]; table.IsUnchanged && earlier != nil && earlier.Name != table.Name {
					delete(known, table.Identity())
				}
			}
			if len(known) < before {
				set.Failed = nil // the next attempt reports them
				return errRenamed
			}
			return b.addSet(ctx, set, strict)
		})
		if !errors.Is(err, errRenamed) {
			return err
		}
	}
}

func (b *Build) addSet(ctx context.Context, set *source.Set, strict bool) error {
	unchanged, taken := map[string]bool{}, map[string]bool{}
	var tables []*source.Table
	for _, table := range set.Tables {
		if table.IsUnchanged {
			unchanged[table.Identity()] = true
		} else {
			tables = append(tables, table)
		}
	}
	for _, t := range b.inherited {
		for i := 0; b.isRefresh && i < len(t.Columns); i++ {
			if unchanged[t.Identity] {
				taken[t.Columns[i].Key] = true
			} else if err := b.Remove(index.TextKey(t.Columns[i].Key)); err != nil {
				return err
			}
		}
	}
	keys := make([][]string, len(tables))
	for i, table := range tables {
		keys[i] = keysOf(table, taken)
	}
	type outcome struct {
		table   *Table
		failure source.Failure // if there is no table
	}
	read := func(i int) (outcome, error) {
		t, begun, err := gatherAll(ctx, tables[i], func(c int, hashes []uint64) error {
			return b.Add(index.TextKey(keys[i][c]), hashes...)
		})
		if failure, ok := errors.AsType[source.Failure](err); ok && !strict && !begun {
			return outcome{failure: failure}, nil
		}
		for c := 0; err == nil && c < len(t.Columns); c++ {
			t.Columns[c].Key = keys[i][c]
		}
		return outcome{table: t}, err
	}
	err := threads.Ordered(ctx, len(tables), b.threads, func() func(int) (outcome, error) { return read }, func(o outcome) error {
		if o.table == nil {
			set.Failed = append(set.Failed, o.failure)
		} else {
			b.added = append(b.added, o.table)
		}
		return nil
	})
	if err == nil && len(b.added)+len(unchanged) == 0 {
		return fmt.Errorf("none of the %d tables could be read", len(set.Tables))
	}
	return err
}

func keysOf(table *source.Table, taken map[string]bool) []string {
	keys := make([]string, len(table.Columns))
	for i, c := range table.Columns {
		keys[i] = table.Name + "." + c.Name
		if taken[keys[i]] { // as a.b with c is by a with b.c
			keys[i] = source.QuoteName(table.Name) + "." + source.QuoteName(c.Name)
		}
		taken[keys[i]] = true
	}
	return keys
}

// MarkCopy says that a table was read from a temporary copy, which the index must not lead anyone back to. Its path
// becomes the given description.
func (b *Build) MarkCopy(name, description string) {
	for _, t := range b.added {
		if t.Name == name {
			t.Path, t.Identity, t.Memo = description, "", ""
		}
	}
}

// Finish attaches the directory, and returns the builder to write with.
func (b *Build) Finish() *index.Builder {
	replaced := maps.Clone(b.removed)
	for _, t := range b.added {
		for _, c := range t.Columns {
			replaced[c.Key] = true
		}
	}
	tables := slices.Clone(b.added)
	for _, t := range b.inherited {
		kept := *t
		_ = kept.drop(func(c Column) (bool, error) { return replaced[c.Key], nil }) // the test does not fail
		if len(kept.Columns) > 0 {
			tables = append(tables, &kept)
		}
	}
	if len(tables) > 0 {
		slices.SortFunc(tables, func(a, b *Table) int { return cmp.Compare(a.Columns[0].Key, b.Columns[0].Key) })
		b.Attach(encodeDirectory(tables))
	}
	return b.Builder
}

// Counts returns how many tables were read, and how many were kept from the base indexes.
func (b *Build) Counts() (read, kept int) {
	for _, t := range b.inherited {
		if !b.removed[t.Columns[0].Key] {
			kept++
		}
	}
	return len(b.added), kept
}
