package terminal

import "slices"

// gap is the space between two columns.
const gap = 2

// A layout places a table's columns. The first few stand side by side, and those for which there is no room follow on
// indented lines under each row, each after its title.
type layout struct {
	beside, under []int // positions of columns
	widths        []int // of the columns in beside
}

func (l layout) equal(other layout) bool {
	return slices.Equal(l.beside, other.beside) && slices.Equal(l.under, other.under) && slices.Equal(l.widths, other.widths)
}

// An extent is the width at which all of a column's cells are whole, and the least that they can do with. Both are
// zero for a column whose cells are all empty.
type extent struct{ full, least int }

func arrange(columns []column, extents []extent, room int) layout {
	var shown []int
	var sizes []extent
	for i, c := range columns {
		if extents[i].full > 0 || !c.optional {
			title := width(c.title)
			shown = append(shown, i)
			sizes = append(sizes, extent{max(extents[i].full, title), max(extents[i].least, title)})
		}
	}
	if len(shown) == 0 {
		return layout{}
	}

	// The first column can be narrower than its longest cells, which then take more lines. It gives up half of the
	// screen to keep figures beside it, but only a third for prose, which reads as well underneath.
	count, others := 1, 0
	for ; count < len(shown) && !columns[shown[count]].alwaysUnder; count++ {
		first := min(sizes[0].least, room/2)
		if r := columns[shown[count]].role; r == roleProse || r == roleAny {
			first = min(sizes[0].least, room*2/3)
		}
		if max(first, width(columns[shown[0]].title))+others+gap+sizes[count].least > room {
			break
		}
		others += gap + sizes[count].least
	}
	if count > 1 && count < len(shown) && columns[shown[count]].staysWithPrevious {
		count--
		others -= gap + sizes[count].least
	}

	widths := make([]int, count)
	for i := range widths {
		widths[i] = sizes[i].least
	}
	widths[0] = min(widths[0], room-others)
	// The columns that could use more share what is left, a character at a time.
	for spare, grew := room-others-widths[0], true; grew; {
		grew = false
		for i := range widths {
			if spare > 0 && widths[i] < sizes[i].full {
				widths[i]++
				spare, grew = spare-1, true
			}
		}
	}
	return layout{beside: shown[:count], under: shown[count:], widths: widths}
}
