package xlsx

import (
	"hash/crc32"
	"slices"

	"github.com/gbkmv/gbkmv/internal/source/grid"
)

// A footprint is where a sheet's values lie, which shows the tables on it that have no names.
type footprint struct {
	rows    []rowPrint    // those with a value
	columns []columnPrint // by number, less one
}

type rowPrint struct {
	number, cells int32
	hasNumber     bool   // or a date
	checksum      uint32 // of its text, as far as it has no number
}

type columnPrint struct{ top, bottom, cells int }

func (f *footprint) add(row, column int, text []byte, isNumber bool) {
	if len(f.rows) == 0 || int(f.rows[len(f.rows)-1].number) != row {
		f.rows = append(f.rows, rowPrint{number: int32(row)})
	}
	r := &f.rows[len(f.rows)-1]
	r.cells++
	if !r.hasNumber {
		r.hasNumber = isNumber || text[0]-'0' < 10 && grid.LookOf(text) > grid.LooksText
		r.checksum = crc32.Update(r.checksum, crc32.IEEETable, text)
	}
	for len(f.columns) < column {
		f.columns = append(f.columns, columnPrint{})
	}
	c := &f.columns[column-1]
	if c.cells == 0 {
		c.top = row
	}
	c.bottom = row
	c.cells++
}

// maxBlocks bounds the tables that are looked for on a sheet, each of which takes a pass over it.
const maxBlocks = 50

// blocks returns the areas of the tables, if there are several.
func (f *footprint) blocks() []area {
	for _, find := range []func() []area{f.sideBySide, f.stacked} {
		if found := find(); len(found) > 1 && len(found) <= maxBlocks {
			return found
		}
	}
	return nil
}

// sideBySide cuts at empty columns, between groups that have a full column each and end on different rows. Groups that
// end together are more likely one table with a gap in it.
func (f *footprint) sideBySide() (blocks []area) {
	for start := 0; start < len(f.columns); start++ {
		end := start
		group := area{top: 1, left: start + 1}
		for ; end < len(f.columns) && f.columns[end].cells > 0; end++ {
			group.bottom = max(group.bottom, f.columns[end].bottom)
		}
		if end == start {
			continue
		}
		group.right = end
		isFull := func(c columnPrint) bool {
			return c.cells >= 3 && c.bottom == group.bottom && 10*c.cells >= 9*(c.bottom-c.top-1)
		}
		isTable := end-start > 1 && slices.ContainsFunc(f.columns[start:end], isFull)
		if n := len(blocks); n > 0 && (!isTable || group.bottom == blocks[n-1].bottom) {
			blocks[n-1].right = group.right
			blocks[n-1].bottom = max(blocks[n-1].bottom, group.bottom)
		} else if isTable {
			blocks = append(blocks, group)
		}
		start = end
	}
	if len(blocks) > 0 {
		blocks[0].left = 1
	}
	return blocks
}

// stacked cuts at empty rows that are followed by a new header above numbers, with or without a title.
func (f *footprint) stacked() (blocks []area) {
	var header uint32
	afterGap := 0 // the place in rows of the first one after the latest gap, while only titles have followed it
	for i, r := range f.rows {
		if i > 0 && r.number > f.rows[i-1].number+1 && afterGap < 0 {
			afterGap = i
		}
		if r.cells == 1 {
			continue
		}
		isData := func(n int) bool {
			return n < len(f.rows) && f.rows[n].hasNumber && f.rows[n].cells > 1 && f.rows[n].number == r.number+int32(n-i)
		}
		if afterGap >= 0 && !r.hasNumber && r.checksum != header && isData(i+1) && isData(i+2) && r.cells >= f.rows[i+1].cells {
			top := 1
			if len(blocks) > 0 {
				top = int(f.rows[afterGap].number)
				blocks[len(blocks)-1].bottom = int(f.rows[afterGap-1].number)
			}
			blocks = append(blocks, area{top, 1, int(f.rows[len(f.rows)-1].number), len(f.columns)})
			header = r.checksum
		}
		afterGap = -1
	}
	return blocks
}
