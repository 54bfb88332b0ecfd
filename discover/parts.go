package discover

import (
	"github.com/gbkmv/gbkmv/internal/engine"
	"github.com/gbkmv/gbkmv/internal/entity"
	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/side"
)

// underEachPart lists a key to a table in parts once for each part. All of them have the counts of the whole.
func underEachPart(scanned *engine.Scanned, found []ForeignKey) (listed []ForeignKey) {
	for _, key := range found {
		if key.ToWhole == "" {
			listed = append(listed, key)
			continue
		}
		for _, part := range side.PartsOf(key.sides.To.Table) {
			key.sides.Part = part
			key.ToTable = part
			key.ToFullName = scanned.Source(part).FullName()
			key.JoinSQL = scanned.SQL(key.sides).Join()
			listed = append(listed, key)
		}
	}
	return listed
}

// wholeOf names a key's parent if that is in parts.
func wholeOf(scanned *engine.Scanned, k side.Key) string {
	parts := side.PartsOf(k.To.Table)
	if len(parts) == 1 {
		return ""
	}
	tables := make([]*known.Table, len(parts))
	for i, name := range parts {
		tables[i] = scanned.Tables.Named(name)
	}
	return entity.NameOfWhole(tables)
}
