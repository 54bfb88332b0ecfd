package format

import "github.com/gbkmv/gbkmv/sketchcore/index/internal/bitcode"

// A Piece is a run of the dictionary, encoded apart from the rest so that threads
// can share the work. It ends with a whole block, which may be short.
type Piece struct {
	m         *Manifest
	data      []byte
	Directory // with offsets in data

	kept, buffered, postings, listBytes int64

	block Block // the one being filled; in the paper's layout, all of the piece
	bits  bitcode.Writer
}

// NewPiece starts a piece for the draft, with room for about so many bytes.
func (d *Draft) NewPiece(bytes int) *Piece {
	return &Piece{m: &d.Manifest, data: make([]byte, 0, bytes)}
}

// Len returns the bytes that have been encoded.
func (p *Piece) Len() int { return len(p.data) }

// Add appends an element, whose fingerprint must be above those before it.
func (p *Piece) Add(fingerprint uint64, reach uint8, ids []uint32) {
	p.kept, p.buffered, p.postings = p.kept+1, p.buffered+int64(min(1, reach)), p.postings+int64(len(ids))
	b := &p.block
	if len(ids) <= shortList || p.m.Layout == Paper {
		b.add(fingerprint, reach, ids)
	} else {
		p.bits.Reset()
		p.bits.List(ids, p.m.Universe(fingerprint, reach))
		list := p.bits.Bytes()
		b.Elements = append(b.Elements, Element{fingerprint, uint32(len(ids)), uint32(len(b.long)), reach, true})
		b.long = append(b.long, LongList{bytes: uint32(len(list))})
		p.data, p.listBytes = append(p.data, list...), p.listBytes+int64(len(list))
	}
	if len(b.Elements) == BlockEntries {
		p.EndBlock()
	}
}

// EndBlock writes the block being filled. It must follow the last Add.
func (p *Piece) EndBlock() {
	b := &p.block
	if len(b.Elements) == 0 || p.m.Layout == Paper {
		return
	}
	p.bits.Reset()
	p.listBytes += int64(b.encodeHead(p.m, &p.bits)) / 8
	head := p.bits.Bytes()
	p.data = append(p.data, head...)
	p.Firsts, p.offsets = append(p.Firsts, b.Elements[0].Fingerprint), append(p.offsets, int64(len(p.data)))
	p.headBytes, p.lengths = append(p.headBytes, uint64(len(head))), append(p.lengths, uint8(len(b.Elements)))
	b.reset()
}
