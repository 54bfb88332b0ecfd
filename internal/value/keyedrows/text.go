package keyedrows

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strconv"

	"github.com/gbkmv/gbkmv/internal/value/canon"
	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/sketchcore/index"
)

// TextAt returns row i, which is not NULL, as text. It lasts as long as the vector.
func TextAt(v *column.Vector, i int) []byte {
	if v.Type.Kind == column.Text {
		return v.Raw(i)
	}
	return []byte(v.Text(i))
}

func addTexts(b *index.Builder, keys, texts *column.Vector) error {
	return eachKey(keys, func(key index.Key, row int) error {
		switch {
		case texts.IsNull(row):
			return b.Add(key)
		case texts.Type.Kind == column.List:
			return fmt.Errorf("the index splits text by the rule '%s', so its records must be text, not %s", b.Tokens(), texts.Type.Name)
		}
		return b.AddText(key, texts.Text(row))
	})
}

// AddWrittenLists is Add for cells of text that AppendWrittenList reads.
func AddWrittenLists(b *index.Builder, keys, cells *column.Vector) error {
	var elements []uint64
	return eachKey(keys, func(key index.Key, row int) error {
		if cells.IsNull(row) {
			return b.Add(key)
		}
		var ok bool
		elements, ok = AppendWrittenList(elements[:0], TextAt(cells, row))
		if !ok {
			return fmt.Errorf("the elements are written as lists, such as [a, b], but those of the key %s are not", key)
		}
		return b.Add(key, elements...)
	})
}

// LooksLikeLists reports whether a batch is text that was meant as lists: all its cells are written as lists, or most are
// and some of those have several items.
func LooksLikeLists(v *column.Vector) bool {
	cells, lists, hasSeveral := 0, 0, false
	for row := 0; v.Type.Kind == column.Text && row < v.Len; row++ {
		if v.IsNull(row) {
			continue
		}
		cells++
		if IsWrittenList(v.Raw(row)) {
			lists, hasSeveral = lists+1, hasSeveral || bytes.ContainsRune(v.Raw(row), ',')
		}
	}
	return 2*lists > cells && (lists == cells || hasSeveral)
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
