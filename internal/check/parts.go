package check

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/count"
	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/saved"
	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/tablename"
)

// newTables lists the tables that the saved keys do not know of. Keys without a baseline do not say which tables there
// were, so to them none is new. Nor is the file of keys itself, where it lies among the tables.
func newTables(tables *known.Tables, resolver *saved.Resolver, keys []saved.Key) (added []*known.Table) {
	if !slices.ContainsFunc(keys, func(k saved.Key) bool { return k.Rows > 0 }) {
		return nil
	}
	isKnown := map[*known.Table]bool{}
	note := func(name, full string) {
		t, _ := resolver.Table(name, full) // one that is gone is nil
		isKnown[t] = true
	}
	for _, key := range keys {
		note(key.FromTable, key.FromFullName)
		note(key.ToTable, key.ToFullName)
		parts := strings.Split(key.OtherTables, "+")
		for i := range parts {
			// A name may itself hold a + or two.
			for end := i + 1; end <= min(i+3, len(parts)); end++ {
				full := strings.Join(parts[i:end], "+")
				_, name := tablename.Split(full)
				note(name, full)
			}
		}
	}
	return slices.DeleteFunc(slices.Clone(tables.All), func(t *known.Table) bool { return isKnown[t] || saved.HasHeadings(t) })
}

var (
	digits   = regexp.MustCompile(`\d+`)
	lastWord = regexp.MustCompile(`[-_ ][^-_ ]*$`)
)

// isPart reports whether a new table looks like one more part of another: it has the same columns, and its name differs
// only in numbers, as events_2024_02 does, or in its last word, as sales_eu does.
func isPart(added, other *known.Table) bool {
	if len(added.Columns) != len(other.Columns) {
		return false
	}
	for _, c := range other.Columns {
		if !slices.ContainsFunc(added.Columns, func(own *known.Column) bool { return own.Name == c.Name && own.IsList() == c.IsList() }) {
			return false
		}
	}
	isAlike := func(pattern *regexp.Regexp, a, b string) bool {
		return strings.EqualFold(pattern.ReplaceAllString(a, "#"), pattern.ReplaceAllString(b, "#"))
	}
	return isAlike(digits, added.Folder+added.BareName, other.Folder+other.BareName) ||
		added.Folder == other.Folder && isAlike(lastWord, added.BareName, other.BareName)
}

// A part is a key's child in a new part of its table, with each parent that it may refer to. There are several where
// the parent is in parts too.
type part struct {
	of      string
	was     *saved.Key
	matches []side.Key
}

// partsOf carries the keys of the given results over to the new tables that are parts of their children.
func partsOf(w *widener, results []Result) (parts []*part) {
	byChild := map[string]*part{}
	for i := range results {
		r := &results[i]
		for _, child := range w.added {
			if !r.IsCounted || child.Rows == 0 || !isPart(child, w.tables.Named(r.Key.From.Table)) {
				continue
			}
			key := r.Key
			key.From.Table = child.Name
			p := byChild[key.From.ID()]
			if p == nil {
				p = &part{of: r.Key.From.Table, was: r.Saved}
				byChild[key.From.ID()] = p
				parts = append(parts, p)
			}
			p.add(key)
			if len(side.PartsOf(key.To.Table)) > 1 { // which has its new parts already
				continue
			}
			p.add(w.withNewParts(key))
			for _, parent := range w.added {
				if isPart(parent, w.tables.Named(r.Key.To.Table)) {
					key.To.Table = parent.Name
					p.add(key)
				}
			}
		}
	}
	return parts
}

func (p *part) add(key side.Key) {
	if !slices.ContainsFunc(p.matches, func(other side.Key) bool { return other.To.ID() == key.To.ID() }) {
		p.matches = append(p.matches, key)
	}
}

// result takes the counts of each match, and keeps the best. A new part has no counts of its own to be held against,
// so it fails only where most of its rows have no parent, and the saved part had far fewer such.
func (p *part) result(overlaps []count.Overlapped) Result {
	best := 0
	for i := range overlaps {
		if overlaps[i].OrphanRows < overlaps[best].OrphanRows {
			best = i
		}
	}
	r := Result{Saved: p.was, Key: p.matches[best], IsCounted: true, Counts: overlaps[best]}
	before := share(max(0, p.was.OrphanRows), p.was.Rows)
	if share(r.Counts.OrphanRows, r.Counts.Child.Rows) > (1+before)/2 {
		r.Problems = []string{fmt.Sprintf("this new part of %s has orphans in %d of its %d rows", p.of, r.Counts.OrphanRows, r.Counts.Child.Rows)}
	}
	return r
}
