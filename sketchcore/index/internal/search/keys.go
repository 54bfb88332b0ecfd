package search

import (
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/format"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/pagefile"
)

// A KeyTest says something of the record with a key.
type KeyTest func(format.Key) (bool, error)

// A search for a key takes about as long as putting so many in a table.
const keysPerSearch = 16

// A search makes its reads in turn. Where they are slow, it is quicker to read so many bytes at once.
const fetchedKeyBytes = 32 << 20

// Has reports whether a record has the key. The first questions search the
// records, which reads few of them. Many questions pay for a table of all keys.
func (ix *Reader) Has(key format.Key) (bool, error) {
	if ix.Records() == 0 {
		return false, nil
	}
	c := ix.currentCache()
	if keys := c.keys.Load(); keys != nil {
		return keys.HasAmongFirst(key, ix.Records()), nil
	}
	searches := c.keySearches.Add(1)
	if searches == int64(ix.Records())/keysPerSearch+keysPerSearch {
		if err := ix.readKeys(c); err != nil {
			return false, err
		}
	}
	if ix.Slow != nil && searches == 1 && ix.RecordBytes() <= fetchedKeyBytes {
		if err := ix.Slow.Fetch(pagefile.Range{From: ix.RecordBlocks[0], To: ix.RecordBlocks[0] + ix.RecordBytes()}); err != nil {
			return false, err
		}
	}
	for t, tier := range ix.Tiers { // keys ascend within a tier
		for from, to := format.EndOf(ix.Tiers, t), tier.End; from < to; {
			middle := from + (to-from)/2
			b, err := ix.record(c, middle)
			if err != nil {
				return false, ix.Named(err)
			}
			switch order := b.Keys.At(middle % format.BlockEntries).Compare(key); {
			case order == 0:
				return true, nil
			case order < 0:
				from = middle + 1
			default:
				to = middle
			}
		}
	}
	return false, nil
}

func (ix *Reader) readKeys(c *cache) error {
	keys := &format.KeyTable{KeyColumn: format.KeyColumn{Type: ix.KeyType}}
	var bytes int64
	err := ix.EachRecord(func(_ uint32, key format.Key, _ *format.RecordBlock) error {
		keys.Number(key)
		bytes += 32 + int64(len(key.Text))
		return nil
	})
	if err == nil {
		c.keys.Store(keys)
		c.bytes.Add(bytes)
	}
	return err
}
