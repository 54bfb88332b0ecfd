package lakehouse

import (
	"context"
	"encoding/json"

	"github.com/cespare/xxhash/v2"

	"github.com/gbkmv/gbkmv/internal/source/driver"
	"github.com/gbkmv/gbkmv/internal/source/locate"
)

// split makes a piece of each of the snapshot's files.
func (s *Store) split(t *driver.Table, snapshot *Snapshot) {
	if s.Memory == nil || s.Archive != "" || len(snapshot.Files) == 0 {
		return
	}
	// These are plain data, and a bitmap is written to a hash.
	shared, _ := json.Marshal([]any{snapshot.Columns, snapshot.Match, snapshot.Equalities})
	var deletes []string
	for _, equality := range snapshot.Equalities {
		for _, f := range equality.Files {
			deletes = append(deletes, s.stamp(f))
		}
	}
	for _, f := range snapshot.Files {
		deleted := xxhash.New()
		if f.hasDeletedRows() {
			_, _ = f.Deleted.WriteTo(deleted)
		}
		own := []any{xxhash.Sum64(shared), f.Constants, deleted.Sum64()}
		if deletes != nil {
			own = append(own, f.Sequence, f.Partition)
		}
		reading, _ := json.Marshal(own)
		t.Pieces = append(t.Pieces, driver.Piece{Stamps: append([]string{s.stamp(f)}, deletes...), Reading: string(reading), Bytes: f.Size})
	}
	t.Only = func(ctx context.Context, pieces []int) (*driver.Table, error) {
		some := *snapshot
		some.Files = driver.Pick(snapshot.Files, pieces)
		from, err := (&query{store: s, match: snapshot.Match}).current(ctx, &some)
		return &driver.Table{Columns: t.Columns, From: from, Locations: t.Locations}, err
	}
}

func (s *Store) stamp(f *File) string {
	if locate.IsURL(f.Location) {
		return ""
	}
	return s.Memory.Stamp(f.Location, false)
}
