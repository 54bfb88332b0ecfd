package keyedrows

import (
	"bytes"
	"encoding/json"
	"strconv"

	"github.com/gbkmv/gbkmv/internal/value/canon"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// TextAt returns row i, which is not NULL, as text. It lasts as long as the vector.
func TextAt(v *column.Vector, i int) []byte {
	if v.Type.Kind == column.Text {
		return v.Raw(i)
	}
	return []byte(v.Text(i))
}

// IsWrittenList reports whether AppendWrittenList can read a cell.
func IsWrittenList(cell []byte) bool { return eachItem(cell, func([]byte, bool) {}) }

// AppendWrittenList appends the elements of a list as DuckDB, JSON or Python writes one in a cell of text, such as
// [a, 'b, c', NULL]. Its items are numbers if all are written as such, and otherwise text.
func AppendWrittenList(elements []uint64, cell []byte) (_ []uint64, ok bool) {
	start := len(elements)
	var numbers []uint64
	ok = eachItem(cell, func(item []byte, isQuoted bool) {
		element := canon.Text(item)
		elements = append(elements, element)
		if isQuoted || len(numbers) < len(elements)-start-1 {
			return
		}
		number, err := strconv.ParseFloat(string(item), 64)
		if err == nil && bytes.ContainsRune(item, '.') {
			element = canon.Float(number)
		}
		if err == nil {
			numbers = append(numbers, element)
		}
	})
	if len(numbers) == len(elements)-start {
		copy(elements[start:], numbers)
	}
	return elements, ok
}

// eachItem visits the items that are not NULL, and reports whether the cell is a flat list.
func eachItem(cell []byte, visit func(item []byte, isQuoted bool)) bool {
	rest, opens := bytes.CutPrefix(bytes.TrimSpace(cell), []byte("["))
	rest, closes := bytes.CutSuffix(rest, []byte("]"))
	if !opens || !closes {
		return false
	}
	for rest = bytes.TrimSpace(rest); len(rest) > 0; rest = bytes.TrimSpace(rest) {
		var item []byte
		isQuoted := rest[0] == '\'' || rest[0] == '"'
		if isQuoted {
			item, rest, closes = cutQuoted(rest)
		}
		bare, after, _ := bytes.Cut(rest, []byte(","))
		bare, rest = bytes.TrimSpace(bare), after
		switch {
		case !closes, isQuoted && len(bare) > 0, bytes.ContainsAny(bare, "[]{}"):
			return false
		case isQuoted:
			visit(item, true)
		case len(bare) > 0 && string(bare) != "NULL" && string(bare) != "null" && string(bare) != "None":
			visit(bare, false)
		}
	}
	return true
}

// cutQuoted reads the text between the quote that begins rest and the next one that no backslash escapes.
func cutQuoted(rest []byte) (item, after []byte, ok bool) {
	for i := 1; i < len(rest); i++ {
		switch {
		case rest[i] == rest[0]:
			if rest[0] == '"' && len(item) < i-1 { // JSON has more escapes than a quote and a backslash
				var text string
				if json.Unmarshal(rest[:i+1], &text) == nil {
					item = []byte(text)
				}
			}
			return item, rest[i+1:], true
		case rest[i] == '\\' && i+1 < len(rest):
			i++
		}
		item = append(item, rest[i])
	}
	return nil, nil, false
}
