package unique

import (
	"cmp"
	"maps"
	"regexp"
	"slices"

	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/keys/naming"
	"github.com/gbkmv/gbkmv/internal/keys/survey"
	"github.com/gbkmv/gbkmv/internal/side"
	"github.com/gbkmv/gbkmv/internal/value/canon"
)

// deletionWords are in the name of a column that says which rows are gone. Such a name needs fewer rows to bear it out.
// The live of delivered is no such word.
var deletionWords = regexp.MustCompile(`(?i)delet|remov|archiv|discard|retir|activ|live([^r]|$)|obsolet|void`)

// liveWords are those of them that name the rows which are left.
var liveWords = regexp.MustCompile(`(?i)(^|[^n])activ|live([^r]|$)`)

// Live finds a flag or a date that marks the deleted rows of a table, going by its sample. The rows in which it has the
// value of the given hash have most of a column's ids, and each of them once.
func Live(s *survey.Survey, id naming.Place) (flag int, hash uint64, found bool) {
	const fewestRepeats, fewestIDs = 5, 3
	ids := s.At(id).Sample.Rows
	times := map[uint64]int{}
	for _, hash := range ids {
		times[hash]++
	}
	repeats := len(ids) - times[side.Null]
	delete(times, side.Null)
	repeats -= len(times)
	// A sample of single rows seldom has both rows of one id, so it goes by the share of ids in the whole table.
	things := len(times)
	if c := s.At(id); !c.IsHeld() {
		things = int(c.Distinct * int64(len(ids)) / c.Table.Rows)
	}
	most := 0
	for v, c := range s.Tables[id.Table].Columns {
		isNamed := deletionWords.MatchString(c.Name)
		rows := s.Known[id.Table].Columns[v].Sample.Rows
		if v == id.Column || len(rows) != len(ids) || !isNamed && (repeats < fewestRepeats || !mayMarkRows(s, naming.Place{Table: id.Table, Column: v})) {
			continue
		}
		live, count := likeliestLive(ids, rows, c.Name)
		// With a row for every id in each of two languages, either language would do.
		hasMostIDs := 2*count > things && (isNamed || 10*count >= 8*things && 10*(len(times)+repeats-things) < 9*things)
		if isNamed {
			count += len(ids)
		}
		if repeats > 0 && len(times) >= fewestIDs && hasMostIDs && count > most {
			flag, hash, most = v, live, count
		}
	}
	return flag, hash, most > 0
}

// mayMarkRows is true of a flag, a few words of status, and a time that most rows lack or share.
func mayMarkRows(s *survey.Survey, at naming.Place) bool {
	const mostStates = 3
	switch c := s.Column(at); {
	case c.Kind == features.Temporal:
		return c.Nulls > 0 || c.Distinct > mostStates
	case c.Integers != nil:
		const secondsIn2001 = 1e9
		return c.Integers.Min() >= 0 && c.Integers.Max() <= 1 || c.Integers.Min() == 0 && c.Integers.Rank(secondsIn2001) == c.Integers.Rank(0)
	default:
		return c.Distinct <= mostStates && s.Names().Marked(at) == 0
	}
}

// likeliestLive gives the commonest of a column's few commonest values under which no id repeats, and counts its rows.
// Where each id has one row of either kind, the live one has no date, and a flag's name says which it is.
func likeliestLive(ids, rows []uint64, name string) (hash uint64, count int) {
	const mostTried = 3
	counts := map[uint64]int{}
	for _, hash := range rows {
		counts[hash]++
	}
	usual := []uint64{side.Null, canon.Bool(false), canon.Int(0)}
	if liveWords.MatchString(name) {
		usual = []uint64{canon.Bool(true), canon.Int(1)}
	}
	rank := func(hash uint64) int {
		if slices.Contains(usual, hash) {
			return 2*counts[hash] + 1
		}
		return 2 * counts[hash]
	}
	hashes := slices.SortedFunc(maps.Keys(counts), func(a, b uint64) int { return cmp.Or(rank(b)-rank(a), cmp.Compare(a, b)) })
	for _, hash := range hashes[:min(len(hashes), mostTried)] {
		if isUniqueWhere(ids, rows, hash) {
			return hash, counts[hash]
		}
	}
	return side.Null, 0
}

func isUniqueWhere(ids, rows []uint64, value uint64) bool {
	seen := map[uint64]bool{}
	for row, id := range ids {
		if rows[row] != value || id == side.Null {
			continue
		}
		if seen[id] {
			return false
		}
		seen[id] = true
	}
	return true
}
