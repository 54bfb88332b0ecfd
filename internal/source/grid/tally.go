package grid

import (
	"context"
	"slices"
)

// A readings value has a bit for each way to read a cell other than as text.
type readings uint8

const (
	asPointNumber readings = 1 << iota // 1,234.5
	asCommaNumber                      // 1.234,5
	asMonthFirst
	asDayFirst
	asBool
	asClock

	asNumber = asPointNumber | asCommaNumber
	asDate   = asMonthFirst | asDayFirst
)

// A Tally sums up the cells of a column. The zero Tally is that of no cells, and tallies add up in any order.
type Tally struct {
	values int64 // cells that are neither missing nor a spelling of NULL
	blanks bool
	binary bool

	refuted      readings
	point, comma traits // of the numbers, under each decimal mark
	finite       bool   // some value is a number in digits
	marked       string // the least number whose value depends on the decimal mark
	rounded      string // the least number that is spelled as a spreadsheet spells a long id
	open         string // the least date whose value depends on the order of day and month
	undotted     bool   // some date of that kind is not written with dots
	localDates   bool   // some date is not in ISO form
	clock, zoned bool
	nanos        bool // some time is finer than a microsecond
	distant      bool // some year is beyond the reach of nanoseconds

	bareWords, quotedWords wordSet
	quoted                 int64
	codes                  int64 // up to five capital letters
	pairs, countries       int64 // of those, the ones of two letters, and the ones that name a country

	dates  bool   // some value is one
	typed  int64  // values that some reading allows; too few where most are text
	strays bool   // some value has no reading
	stray  string // one of those
	padded bool   // one of those is digits with a leading zero
}

// patience is how many more words than numbers and dates a batch must show for the rest of it to go unexamined.
const patience = 8

// IsEmpty reports whether every cell is missing.
func (t *Tally) IsEmpty() bool { return t.values == 0 && t.bareWords|t.quotedWords == 0 }

// Add takes in the cells of another tally.
func (t *Tally) Add(o *Tally) {
	t.values += o.values
	t.quoted += o.quoted
	t.codes += o.codes
	t.pairs += o.pairs
	t.countries += o.countries
	t.typed += o.typed
	t.refuted |= o.refuted
	t.point |= o.point
	t.comma |= o.comma
	t.bareWords |= o.bareWords
	t.quotedWords |= o.quotedWords
	t.strays = t.strays || o.strays
	t.padded = t.padded || o.padded
	t.dates = t.dates || o.dates
	t.blanks = t.blanks || o.blanks
	t.binary = t.binary || o.binary
	t.finite = t.finite || o.finite
	t.undotted = t.undotted || o.undotted
	t.localDates = t.localDates || o.localDates
	t.clock = t.clock || o.clock
	t.zoned = t.zoned || o.zoned
	t.nanos = t.nanos || o.nanos
	t.distant = t.distant || o.distant
	keepLeast(&t.marked, []byte(o.marked))
	keepLeast(&t.open, []byte(o.open))
	keepLeast(&t.stray, []byte(o.stray))
	keepLeast(&t.rounded, []byte(o.rounded))
}

// keepLeast keeps an example for a message. Taking the least makes it the same however the rows were shared out.
func keepLeast(example *string, b []byte) {
	b = b[:min(len(b), 40)]
	if len(b) > 0 && (*example == "" || string(b) < *example) {
		*example = string(b)
	}
}

// Survey tallies every cell of the sheet.
func Survey(ctx context.Context, sheet *Sheet, workers int, opts Options) ([]Tally, error) {
	words := opts.lexicon(sheet.Style)
	var shares [][]Tally
	err := sheet.Each(ctx, workers, func() Sink {
		tallies := make([]Tally, len(sheet.Headers))
		shares = append(shares, tallies)
		return func(b *Batch) error {
			for i := range tallies {
				tallies[i].addCells(b.Data, b.Columns[i].Cells, words)
			}
			return nil
		}
	})
	if err != nil || len(shares) == 0 {
		return make([]Tally, len(sheet.Headers)), err
	}
	for _, share := range shares[1:] {
		for i := range share {
			shares[0][i].Add(&share[i])
		}
	}
	return shares[0], nil
}

// AddCell takes in one cell that is in no sheet.
func (t *Tally) AddCell(text []byte, mark Mark, style Style, opts Options) {
	t.addCells(text, []Cell{{End: uint32(len(text)), Mark: mark}}, opts.lexicon(style))
}

func (t *Tally) addCells(data []byte, cells []Cell, words *lexicon) {
	lead := 0                                             // of words over numbers and dates
	if words == defaultLexicon || words == emptyLexicon { // which have no number
		rest := t.addIntegers(data, cells)
		cells, lead = rest, len(rest)-len(cells)
	}
	for _, cell := range cells {
		if cell.Mark == Missing {
			t.blanks = true
			continue
		}
		b := data[cell.Start:cell.End]
		var word wordSet
		if cell.Mark < String {
			word = words.find(b)
		}
		switch {
		case word != 0 && cell.Mark == Quoted:
			t.quotedWords |= word
			continue
		case word != 0:
			t.bareWords |= word
			continue
		case cell.Mark == Quoted:
			t.quoted++
		case cell.Mark == Bytes:
			t.binary = true
		}
		if t.values++; uint(len(b)-1) < 5 && b[0]-'A' < 26 {
			t.addCode(b)
		}
		if lead >= patience {
			continue
		}
		var allowed readings
		if cell.Mark < String {
			allowed = t.classify(b)
		} else {
			allowed = t.classifyString(b)
		}
		t.refuted |= ^allowed
		if allowed != 0 {
			t.typed++
			lead--
		} else {
			t.padded = t.padded || cell.Mark < String && skipDigits(b, 0) == len(b)
			t.strays = true
			keepLeast(&t.stray, b)
			lead++
		}
	}
}

// addIntegers takes in the short bare integers that cells begin with, and returns the rest.
func (t *Tally) addIntegers(data []byte, cells []Cell) []Cell {
	n := 0
	for ; n < len(cells) && cells[n].Mark == Bare; n++ {
		if _, ok := plainDigits(data, cells[n]); !ok {
			break
		}
	}
	if n > 0 {
		t.values, t.typed, t.finite, t.refuted = t.values+int64(n), t.typed+int64(n), true, t.refuted|^asNumber
	}
	return cells[n:]
}

// classifyString is classify for a cell whose format says that it is text.
func (t *Tally) classifyString(b []byte) readings {
	var m moment
	if m.parse(b) {
		return t.addMoment(&m, b)
	}
	if _, ok := parseClock(b); ok {
		return asClock
	}
	return 0
}

func (t *Tally) addCode(b []byte) {
	if slices.ContainsFunc(b, func(c byte) bool { return c-'A' >= 26 }) {
		return
	}
	if t.codes++; len(b) == 2 {
		if t.pairs++; countries()[b[0]-'A'][b[1]-'A'] {
			t.countries++
		}
	}
}

// classify gives the readings that a cell allows, and notes what they ask of the column's type.
func (t *Tally) classify(b []byte) readings {
	switch _, places, ok := small(b); {
	case ok && places == 0:
		t.finite = true
		return asNumber
	case ok && t.refuted&asCommaNumber != 0 && t.finite && (t.point&decimals != 0 || isZeros(b[len(b)-places:])):
		return asPointNumber // one more fraction, or one more 12.0, tells nothing
	}
	// No cell is both, so the column's earlier cells say which to try first.
	var m moment
	if !t.finite && m.parse(b) {
		return t.addMoment(&m, b)
	}
	if allowed := t.addNumber(b); allowed != 0 {
		t.finite = true
		return allowed
	}
	if t.finite && m.parse(b) {
		return t.addMoment(&m, b)
	}
	if _, ok := nonFinite(b); ok {
		t.point |= fractional | decimals
		t.comma |= fractional | decimals
		if endOfTime(b) != 0 {
			return asNumber | asDate
		}
		return asNumber
	}
	if _, ok := parseBool(b); ok {
		return asBool
	}
	if _, ok := parseClock(b); ok {
		return asClock
	}
	return 0
}

func (t *Tally) addNumber(b []byte) (allowed readings) {
	var n number
	var seen traits
	if n.parse(b, '.') {
		allowed, seen = asPointNumber, n.traits
		t.point |= n.traits
		if n.isRounded() {
			keepLeast(&t.rounded, b)
		}
		if t.refuted&asCommaNumber != 0 {
			return allowed
		}
	}
	if n.parse(b, ',') {
		allowed |= asCommaNumber
		t.comma |= n.traits
		if n.isRounded() {
			keepLeast(&t.rounded, b)
		}
		if allowed == asNumber && (seen|n.traits)&grouped != 0 {
			keepLeast(&t.marked, b)
		}
	}
	return allowed
}

func (t *Tally) addMoment(m *moment, b []byte) (allowed readings) {
	_, ok := m.days(false)
	if ok {
		allowed = asMonthFirst
	}
	if m.open {
		_, ok = m.days(true)
	}
	if ok {
		allowed |= asDayFirst
	}
	if m.open && allowed == asDate && m.day != m.month {
		keepLeast(&t.open, b)
		t.undotted = t.undotted || !m.dotted
	}
	t.dates, t.localDates = true, t.localDates || !m.iso
	t.clock = t.clock || m.clock
	t.zoned = t.zoned || m.zoned
	t.nanos = t.nanos || m.nanos%1000 != 0
	t.distant = t.distant || m.year < 1678 || m.year > 2261
	return allowed
}

// A Look is what a cell seems to be, seen alone.
type Look uint8

// The looks of a cell.
const (
	LooksMissing Look = iota
	LooksText
	LooksNumber
	LooksOther // a date, a time or a truth value
)

// LookOf sorts a cell for those who must tell a header from a row. Digits look like a number even with leading zeros.
func LookOf(b []byte) Look {
	if len(b) == 0 || defaultLexicon.find(b) != 0 {
		return LooksMissing
	}
	var t Tally
	switch allowed := t.classify(b); {
	case t.finite || skipDigits(b, 0) == len(b):
		return LooksNumber
	case allowed != 0 && allowed&asNumber == 0:
		return LooksOther
	}
	return LooksText
}
