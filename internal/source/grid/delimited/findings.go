package delimited

import (
	"slices"
	"sync"

	"github.com/gbkmv/gbkmv/internal/source/grid"
	"github.com/gbkmv/gbkmv/internal/source/grid/charset"
)

// An oddity is something that does not stop the reading.
type oddity int

// The user hears of all but the last three, which only cast doubt on the dialect.
const (
	shortRow oddity = iota
	emptyRow
	enclosedRows
	repeatedHeader
	footer
	smallPrint
	notUTF8
	lostCharacter
	oddQuote
	escapedQuote
	escapedEnd // a short row with a backslash
	oddities
)

// findings count the oddities of the first pass, and keep the first line of each.
type findings struct {
	mu     sync.Mutex
	begun  bool // so later passes have nothing to add
	counts [oddities]int64
	lines  [oddities]int64
}

// begin reports whether a pass is the first.
func (f *findings) begin() bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	first := !f.begun
	f.begun = true
	return first
}

func (f *findings) add(kind oddity, n, line int64) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.counts[kind] == 0 || line < f.lines[kind] {
		f.lines[kind] = line
	}
	f.counts[kind] += n
}

// HasStrayBytes reports whether the first pass met bytes that are not UTF-8.
func (f *File) HasStrayBytes() bool { return f.findings.counts[notUTF8] > 0 }

func (f *File) notef(kind grid.NoteKind, format string, args ...any) {
	f.notes = append(f.notes, grid.Notef(kind, format, args...))
}

func (f *File) allNotes() []grid.Note {
	notes, spell := slices.Clone(f.notes), f.opts.Spelling
	for kind, n := range f.findings.counts[:oddQuote] {
		if n == 0 || oddity(kind) == smallPrint && f.opts.Footer != nil {
			continue
		}
		rows, line := count(n, "row"), f.findings.lines[kind]
		notes = append(notes, [oddQuote]grid.Note{
			shortRow:       grid.Notef(grid.AboutShortRows, "%s with fewer than %d fields, the first on line %d; the missing fields are NULL", rows, f.width, line),
			emptyRow:       grid.Notef(grid.AboutOtherRows, "passed over %s with no value among the others, the first on line %d", rows, line),
			enclosedRows:   grid.Notef(grid.AboutQuotes, "a quoted field on line %d encloses what look like whole rows; if the quote is a stray one, give %s", line, spell.Of("Quote", "none")),
			repeatedHeader: grid.Notef(grid.AboutOtherRows, "passed over %s repeating the header, the first on line %d", rows, line),
			footer:         grid.Notef(grid.AboutOtherRows, "passed over the footer on line %d", line),
			smallPrint:     grid.Notef(grid.AboutOtherRows, "passed over the footer on line %d and below; to read it as data, give %s", line, spell.Of("Footer", 0)),
			notUTF8:        grid.Notef(grid.AboutEncoding, "line %d %s", line, charset.Repaired(spell)),
			lostCharacter:  grid.Notef(grid.AboutEncoding, "line %d holds U+FFFD, which stands for a character lost in decoding; different values may look the same", line),
		}[kind])
	}
	if r := f.opts.recast; r != nil && r.metTab.Load() {
		notes = append(notes, grid.Notef(grid.AboutDelimiter, "has tabs among its spaces, which were taken to reach the next multiple of %s", count(int64(r.tabWidth), "place")))
	}
	return notes
}

// Findings are those of a first pass, as plain data.
type Findings struct{ Counts, Lines [oddities]int64 }

// Findings returns what the first pass has found.
func (f *File) Findings() Findings { return Findings{f.findings.counts, f.findings.lines} }

// CanRecall reports whether Findings are all that a first pass over the file learns.
func (f *File) CanRecall() bool { return f.opts.recast == nil }

// Recall stands in for the first pass.
func (f *File) Recall(found Findings) {
	f.findings.begun = true
	f.findings.counts = found.Counts
	f.findings.lines = found.Lines
}
