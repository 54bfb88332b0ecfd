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
	if !s.remembers() || len(snapshot.Files) == 0 {
		return
	}
	// These are plain data, and a bitmap is written to a hash.
	shared, _ := json.Marshal([]any{snapshot.Columns, snapshot.Match, snapshot.Equalities})
	var deletes []string
	for _, equality := range snapshot.Equalities {
		deletes = append(deletes, s.stamps(equality.Files...)...)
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
		t.Pieces = append(t.Pieces, driver.Piece{Stamps: append(s.stamps(f), deletes...), Reading: string(reading), Bytes: f.Size})
	}
	t.Only = func(ctx context.Context, pieces []int) (*driver.Table, error) {
		some := *snapshot
		some.Files = driver.Pick(snapshot.Files, pieces)
		from, err := (&query{store: s, match: snapshot.Match}).current(ctx, &some)
		return &driver.Table{Columns: t.Columns, From: from, Locations: t.Locations}, err
	}
}

func (s *Store) remembers() bool { return s.Memory != nil && s.Archive == "" }

// stamps is nil without a Memory.
func (s *Store) stamps(files ...*File) (stamps []string) {
	for i := 0; s.remembers() && i < len(files); i++ {
		stamps = append(stamps, "")
		if !locate.IsURL(files[i].Location) {
			stamps[i] = s.Memory.Stamp(files[i].Location, false)
		}
	}
	return stamps
}
