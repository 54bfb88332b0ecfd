package source

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/gbkmv/gbkmv/internal/message"
	"github.com/gbkmv/gbkmv/internal/source/driver"
	"github.com/gbkmv/gbkmv/internal/source/grid"
)

// A pattern picks tables or columns. If it matches a table it means tables. Otherwise it is TABLE.COLUMN or
// TABLE:COLUMN, cut at any dot or colon since names may hold them too, or a column alone.
type pattern struct {
	text     string
	whole    glob
	cuts     [][2]glob
	isTables bool // it has matched a table
	hasTable bool // the part before a dot or colon has
	used     bool
}

// maxPatternBytes bounds the work of cutting a pattern at every dot.
const maxPatternBytes = 2000

// A glob matches a name, whatever the letter case. * and ? stop at a slash, and ** does not.
type glob struct {
	text      string
	expansion *regexp.Regexp
}

var wildcard = regexp.MustCompile(`(?s)\\[*?]|\*\*|.`)

func newGlob(text string, isColumn bool) glob {
	one := "[^/]"
	if isColumn {
		one = "."
	}
	expression := wildcard.ReplaceAllStringFunc(strings.ToValidUTF8(text, "\uFFFD"), func(token string) string {
		switch token {
		case "**":
			return ".*"
		case "*":
			return one + "*"
		case "?":
			return one
		case `\*`, `\?`:
			return token
		}
		return regexp.QuoteMeta(token)
	})
	return glob{text, regexp.MustCompile("(?is)^" + expression + "$")}
}

func (g glob) matches(name string) bool { return g.expansion.MatchString(name) }

func newPatterns(texts []string) []*pattern {
	var patterns []*pattern
	for _, text := range texts {
		p := &pattern{text: text, whole: newGlob(text, false), cuts: [][2]glob{{newGlob("**", false), newGlob(text, true)}}}
		for i, c := range text {
			if c == '.' || c == ':' {
				p.cuts = append(p.cuts, [2]glob{newGlob(text[:i], false), newGlob(text[i+1:], true)})
			}
		}
		patterns = append(patterns, p)
	}
	return patterns
}

// qualifies reports whether the pattern, read as TABLE.COLUMN, could mean the table with these aliases.
func (p *pattern) qualifies(aliases []string) bool {
	return slices.ContainsFunc(p.cuts[1:], func(cut [2]glob) bool { return cut[0].matchesAny(aliases) })
}

// means reports whether the pattern names the table with these aliases, or a column of it.
func (p *pattern) means(aliases []string) bool {
	return p.whole.matchesAny(aliases) || p.qualifies(aliases)
}

// aliases lists what a pattern may call a table: each of its spellings, with or without the extension, and the file
// that holds it.
func (l label) aliases() []string {
	l.namedForFile = false
	names := l.spellings()
	file := label{path: l.path}
	if l.inner != "" {
		names = append(names, file.spellings()...)
	}
	if l.extension != "" {
		file.path += l.extension
		names = append(names, file.spellings()...)
	}
	return names
}

func (g glob) matchesAny(names []string) bool {
	return slices.ContainsFunc(names, func(name string) bool {
		// Without a dot of its own, *s is not meant to match orders.csv or every table of sales.
		return g.matches(name) && (name == names[0] || strings.ContainsAny(g.text, "./") || !strings.ContainsAny(g.text, "*?"))
	})
}

// A filter applies Options.Include and Options.Exclude. It drops what it can before it is read, so that an excluded
// file costs nothing and cannot fail.
type filter struct {
	mu               sync.Mutex
	include, exclude []*pattern
	names            []string // of every table met, for suggestions
}

func newFilter(include, exclude []string) *filter {
	return &filter{include: newPatterns(include), exclude: newPatterns(exclude)}
}

// choose keeps the items that may be wanted, going by the names of their tables alone.
func choose[Item any](f *filter, items []Item, aliasesOf func(Item) (aliases []string, holdsTables bool)) []Item {
	if len(f.include)+len(f.exclude) == 0 {
		return items
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, item := range items {
		aliases, _ := aliasesOf(item)
		f.names = append(f.names, aliases[0])
		for _, p := range slices.Concat(f.include, f.exclude) {
			p.isTables = p.isTables || p.whole.matchesAny(aliases)
			p.hasTable = p.hasTable || p.qualifies(aliases)
		}
	}
	return slices.DeleteFunc(slices.Clone(items), func(item Item) bool {
		aliases, holdsTables := aliasesOf(item)
		mayInclude := func(p *pattern) bool {
			return p.whole.matchesAny(aliases) || !p.isTables && (!p.hasTable || p.qualifies(aliases))
		}
		return f.excludes(aliases) || len(f.include) > 0 && !holdsTables && !slices.ContainsFunc(f.include, mayInclude)
	})
}

func (f *filter) excludes(aliases []string) bool {
	return slices.ContainsFunc(f.exclude, func(p *pattern) bool { return p.whole.matchesAny(aliases) })
}

// excludesColumn is for a column that is found after the filter was applied.
func (f *filter) excludesColumn(aliases []string, column string) bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	return picks(f.exclude, aliases, column)
}

// chooseInputs drops the sources whose paths show that they are not wanted.
func (s *Set) chooseInputs(inputs []*driver.Input) []*driver.Input {
	return choose(s.filter, inputs, func(in *driver.Input) ([]string, bool) {
		aliases := s.labelOf(in, driver.Entry{}).aliases()
		if p := in.Placement(); p.Certain || p.Partitions != nil {
			aliases = append(label{path: p.Table}.aliases(), aliases...)
		} else if p.Table != "" {
			return aliases, true // what its table is called depends on the other files
		}
		return aliases, in.Format == nil || !in.Format.Single
	})
}

// chooseEntries keeps the tables of a source that may be wanted. A view that only repeats them is kept if the options
// ask for all views, or if a pattern of Include picks it and no table: that pattern was written for the view.
func (s *Set) chooseEntries(in *driver.Input, entries, repeating []driver.Entry) []driver.Entry {
	aliasesOf := func(e driver.Entry) ([]string, bool) { return s.labelOf(in, e).aliases(), false }
	var forViews []*pattern
	for _, p := range s.filter.include {
		picksTable := func(e driver.Entry) bool { return p.means(s.labelOf(in, e).aliases()) }
		if len(repeating) > 0 && !slices.ContainsFunc(entries, picksTable) {
			forViews = append(forViews, p)
		}
	}
	var leftOut []string
	chosen := choose(s.filter, slices.Concat(entries, repeating), aliasesOf)
	repeats := map[driver.Entry]bool{}
	for _, view := range repeating {
		repeats[view] = !s.opts.Views
	}
	chosen = slices.DeleteFunc(chosen, func(e driver.Entry) bool {
		if !repeats[e] || slices.ContainsFunc(forViews, func(p *pattern) bool { return p.means(s.labelOf(in, e).aliases()) }) {
			return false
		}
		leftOut = append(leftOut, e.Name)
		return true
	})
	if len(leftOut) == 1 {
		in.Notef(grid.AboutViews, "left out 1 view, %q, which only reads its tables; %s reads it", leftOut[0], s.opts.Spelling.Of("Views"))
	} else if len(leftOut) > 1 {
		in.Notef(grid.AboutViews, "left out %d views that only read its tables, such as %q; %s reads them", len(leftOut), leftOut[0], s.opts.Spelling.Of("Views"))
	}
	return chosen
}

// picks reports whether any of the patterns picks a column of the table with these aliases.
func picks(patterns []*pattern, aliases []string, column string) (picked bool) {
	for _, p := range patterns {
		matches := func(cut [2]glob) bool { return cut[1].matches(column) && cut[0].matchesAny(aliases) }
		if p.isTables && p.whole.matchesAny(aliases) || !p.isTables && slices.ContainsFunc(p.cuts, matches) {
			p.used, picked = true, true
		}
	}
	return picked
}

// applyFilter drops the tables and columns that are not wanted. A pattern that matches nothing is probably mistyped.
func (s *Set) applyFilter() error {
	f := s.filter
	if len(f.include)+len(f.exclude) == 0 {
		return nil
	}
	var columns []string
	s.Tables = choose(f, s.Tables, func(t *Table) ([]string, bool) { return t.aliases(), false })
	s.Tables = slices.DeleteFunc(s.Tables, func(t *Table) bool {
		aliases, before := t.aliases(), len(t.Columns)
		t.Columns = slices.DeleteFunc(t.Columns, func(c Column) bool {
			columns = append(columns, aliases[0]+"."+c.Name, c.Name, "*."+c.Name)
			included, excluded := picks(f.include, aliases, c.Name), picks(f.exclude, aliases, c.Name)
			return excluded || len(f.include) > 0 && !included
		})
		t.content.Whole = t.content.Whole && len(t.Columns) == before
		return len(t.Columns) == 0
	})
	for i, p := range slices.Concat(f.include, f.exclude) {
		if p.used || p.isTables {
			continue
		}
		problem := "matches no table or column" + message.Hint(p.text, slices.Concat(f.names, columns))
		if i < len(f.include) {
			return fmt.Errorf("%s %q %s", s.opts.Spelling.Of("Include"), p.text, problem)
		}
		// Among tables that were not read, it may have had a match.
		if len(f.include) == 0 || strings.HasSuffix(problem, "?") {
			s.warn(fmt.Sprintf("%s %q", s.opts.Spelling.Of("Exclude"), p.text), grid.AboutPattern, problem)
		}
	}
	return nil
}

// aliases are those of the table's label, and for a table of parts those of its parts as well.
func (t *Table) aliases() []string { return append(t.label.aliases(), t.partNames...) }
