package grid

import (
	"encoding/binary"
	"unsafe"
)

// Text is handed on as DuckDB's views, for which package column has its fastest code. A view is 16 bytes: the length in
// four, and then either the text itself, padded with zeros, or its first four bytes and its address.
const viewBytes, inlineBytes = 16, 12

// inlineMasks keeps, for each length, the bytes of a short text in the two words of its view.
var inlineMasks = func() (masks [inlineBytes + 1][2]uint64) {
	for n := range masks {
		masks[n] = [2]uint64{(1<<(8*min(n, 4)) - 1) << 32, 1<<(8*max(n-4, 0)) - 1}
	}
	return masks
}()

// putViews writes the views of cells. The caller must keep data alive for as long as they are used.
func putViews(views, data []byte, cells []Cell) {
	for i, cell := range cells {
		text, length := data[cell.Start:], uint64(cell.End-cell.Start)
		if len(text) < inlineBytes {
			text = new([inlineBytes]byte)[:]
			copy(text, data[cell.Start:cell.End])
		}
		head, rest := uint64(binary.LittleEndian.Uint32(text))<<32, uint64(uintptr(unsafe.Pointer(&text[0])))
		if length <= inlineBytes {
			head, rest = head&inlineMasks[length][0], binary.LittleEndian.Uint64(text[4:])&inlineMasks[length][1]
		}
		view := (*[viewBytes]byte)(views[i*viewBytes:])
		binary.LittleEndian.PutUint64(view[:], head|length)
		binary.LittleEndian.PutUint64(view[8:], rest)
	}
}
