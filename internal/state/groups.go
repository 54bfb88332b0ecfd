package state

import (
	"cmp"
	"encoding/json"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/internal/count"
	"github.com/gbkmv/gbkmv/internal/source"
)

// Counts are kept for groups of a table's pieces. For each of many files they would take longer to make, and to merge,
// than the files take to read. A group lasts while all its pieces do, and new pieces make new groups.
const (
	// shares is into how many groups a table is first cut, beside that of its newest piece.
	shares = 3
	// leastBytes is the size below which a group is not worth cutting, and smallBytes that of a table whose newest piece
	// is not worth a group.
	leastBytes = 64 << 20
	smallBytes = 4 << 20
	// With more than mostGroups, the smallest are read again together, which leaves about half as many.
	mostGroups = 16
)

// A table is a source's table, in groups.
type table struct {
	*source.Table
	reading string
	// groups has the oldest first.
	groups []*group
	// whole is all pieces, in order.
	whole *group
	// facts is the task that described it.
	facts count.Task
}

// A group is some pieces of a table.
type group struct {
	pieces []int // ascending
	stamps []string
	bytes  int64
	// id is equal for groups with the same rows. It is "" if they may change at any time.
	id string
	// guessed counts the bytes whose first pass is yet to come, and guessedFacts is the part that it made.
	guessed      int64
	guessedFacts []byte
	// piece is nil until this search has read the group.
	piece *count.Piece
}

func (f *Folder) newTable(from *source.Table) *table {
	pieces, reading := from.Pieces()
	ids := make([]string, len(pieces))
	all := make([]int, len(pieces))
	for i, p := range pieces {
		ids[i] = digest(append([]string{p.Reading}, p.Stamps...)...)
		all[i] = i
	}
	newGroup := func(places []int) *group {
		g := &group{pieces: slices.Sorted(slices.Values(places))}
		var own []string
		for _, at := range places {
			g.stamps = append(g.stamps, pieces[at].Stamps...)
			g.bytes += pieces[at].Bytes
			own = append(own, ids[at])
			if pieces[at].IsGuessed {
				g.guessed += pieces[at].Bytes
			}
		}
		if !slices.Contains(g.stamps, "") {
			g.id = digest(own...)
		}
		return g
	}
	t := &table{Table: from, reading: digest(reading), whole: newGroup(all)}
	if len(pieces) == 1 || t.whole.id == "" {
		t.groups = []*group{t.whole}
		return t
	}
	name := f.name("groups", from.Identity())
	stored := f.get(name)
	var before [][]string
	_ = json.Unmarshal(stored, &before) // without them all pieces are new
	var after [][]string
	for _, places := range regroup(before, ids, pieces, f.newest(pieces)) {
		slices.SortStableFunc(places, func(a, b int) int { return strings.Compare(ids[a], ids[b]) })
		t.groups = append(t.groups, newGroup(places))
		after = append(after, nil)
		for _, at := range places {
			after[len(after)-1] = append(after[len(after)-1], ids[at])
		}
	}
	if now, err := json.Marshal(after); err == nil && !slices.Equal(now, stored) && !from.IsProvisional() {
		f.put(name, now)
	}
	return t
}

// newest returns the place of the piece that changed last, which is the likeliest to change again.
func (f *Folder) newest(pieces []source.Piece) (place int) {
	var latest *file
	for i, p := range pieces {
		for _, own := range f.stamped(p.Stamps[:1]) {
			if latest == nil || !own.changed.Before(latest.changed) {
				latest, place = own, i
			}
		}
	}
	return place
}

// regroup keeps those of the earlier groups that still have all their pieces, and makes new ones of the rest.
func regroup(before [][]string, ids []string, pieces []source.Piece, newest int) (groups [][]int) {
	free := map[string][]int{} // two files may be equal
	var total int64
	for i, id := range ids {
		free[id] = append(free[id], i)
		total += pieces[i].Bytes
	}
	for _, members := range before {
		var places []int
		for _, id := range members {
			if own := free[id]; len(own) > 0 {
				places, free[id] = append(places, own[0]), own[1:]
			}
		}
		if len(places) == len(members) && len(places) > 0 {
			groups = append(groups, places)
		}
	}
	bytesOf := func(places []int) (bytes int64) {
		for _, at := range places {
			bytes += pieces[at].Bytes
		}
		return bytes
	}
	if len(groups) > mostGroups {
		slices.SortStableFunc(groups, func(a, b []int) int { return cmp.Compare(bytesOf(b), bytesOf(a)) })
		groups = groups[:mostGroups/2]
	}
	isGrouped := make([]bool, len(ids))
	for _, at := range slices.Concat(groups...) {
		isGrouped[at] = true
	}
	if !isGrouped[newest] && total > smallBytes {
		groups = append(groups, []int{newest})
		isGrouped[newest] = true
	}
	var room int64
	for at := range ids {
		if isGrouped[at] {
			continue
		}
		if room <= 0 {
			groups = append(groups, nil)
			room = max(total/shares, leastBytes)
		}
		groups[len(groups)-1] = append(groups[len(groups)-1], at)
		room -= pieces[at].Bytes
	}
	return groups
}
