package format

import "github.com/gbkmv/gbkmv/sketchcore/index/internal/pagefile"

// Head returns where the head of a block of elements lies in the body.
func (d *Directory) Head(block int) pagefile.Range {
	return pagefile.Range{From: d.offsets[block] - int64(d.headBytes[block]), To: d.offsets[block]}
}

// Range returns where the list lies in the body.
func (l *LongList) Range() pagefile.Range {
	return pagefile.Range{From: l.from, To: l.from + int64(l.bytes)}
}

// RecordBlock returns where the block with a record lies in the body.
func (m *Manifest) RecordBlock(id uint32) pagefile.Range {
	return pagefile.Range{From: m.RecordBlocks[id/BlockEntries], To: m.RecordBlocks[id/BlockEntries+1]}
}

// Signatures returns where a part of all the signatures lies in the body.
func (m *Manifest) Signatures(from, to int64) pagefile.Range {
	return pagefile.Range{From: m.recordsEnd() + from, To: m.recordsEnd() + min(to, m.SignatureBytes)}
}
