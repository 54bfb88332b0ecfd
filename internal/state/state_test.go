package state

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/gbkmv/gbkmv/internal/source"
)

func TestTheFolderKeepsToItsLimitAndToItsOwnFiles(t *testing.T) {
	path := t.TempDir()
	var problems []string
	open := func() *Folder {
		f := Open(path, "", func(problem string) { problems = append(problems, problem) })
		f.limit.Store(3500)
		return f
	}
	f := open()
	stranger := filepath.Join(path, "notes.state")
	_ = os.WriteFile(stranger, make([]byte, 9000), 0o644)
	for i, key := range []string{"used", "older", "newer", "too much"} {
		f.put(f.name(key), make([]byte, 1000))
		_ = os.Chtimes(filepath.Join(path, f.name(key)), time.Time{}, time.Now().Add(time.Duration(i-9)*time.Hour))
	}
	f.Close()
	f = open()
	f.get(f.name("used"))
	f.put(f.name("new"), make([]byte, 1000))
	f.Close()
	_ = os.Chtimes(filepath.Join(path, f.name("new")), time.Time{}, time.Now().Add(-lifetime-time.Hour))
	open().Close()

	var kept []string
	for _, key := range []string{"used", "older", "newer", "too much", "new"} {
		if f.get(f.name(key)) != nil {
			kept = append(kept, key)
		}
	}
	if _, err := os.Stat(stranger); err != nil || !slices.Equal(kept, []string{"used", "newer"}) || len(problems) != 1 {
		t.Errorf("kept %q, with the problems %q and %v", kept, problems, err)
	}
	f.build += "another"
	if f.get(f.name("used")) != nil {
		t.Error("another build took the entry")
	}
}

func TestAYearOfNightsReadsEachPieceAFewTimes(t *testing.T) {
	var ids []string
	var pieces []source.Piece
	var before [][]string
	read := 0
	for night := range 365 {
		ids, pieces = append(ids, fmt.Sprint(night)), append(pieces, source.Piece{Bytes: 10 << 20})
		var after [][]string
		for _, places := range regroup(before, ids, pieces, night) {
			var members []string
			for _, at := range places {
				members = append(members, ids[at])
			}
			if !slices.ContainsFunc(before, func(old []string) bool { return slices.Equal(old, members) }) {
				read += len(members)
			}
			after = append(after, members)
		}
		if all := slices.Concat(after...); len(after) > mostGroups+1 || !slices.Equal(slices.Sorted(slices.Values(all)), slices.Sorted(slices.Values(ids))) {
			t.Fatalf("night %d has the groups %v", night, after)
		}
		before = after
	}
	if read > 4*len(ids) {
		t.Errorf("%d pieces were read %d times", len(ids), read)
	}
}
