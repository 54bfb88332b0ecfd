package grid

import "context"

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
	values  int64 // cells that are neither missing nor a spelling of NULL
	blanks  bool
	binary  bool
	trimmed bool // some cell had spaces around it
	// oddlyPadded says that some cell had more than spaces around it: a tab, say, or the marks of ="00501".
	oddlyPadded bool

	refuted                  readings
	point, comma             traits // of the numbers, under each decimal mark
	finite                   bool   // some value is a number in digits
	respelled                bool   // some number is not an integer in its plain spelling
	pointScales, commaScales scales
	marked                   string // the least number whose value depends on the decimal mark
	rounded                  string // the least number that is spelled as a spreadsheet spells a long id
	open                     string // the least date whose value depends on the order of day and month
	undotted                 bool   // some date of that kind is not written with dots
	localDates               bool   // some date is not in ISO form
	clock, zoned             bool
	nanos                    bool // some time is finer than a microsecond
	distant                  bool // some year is beyond the reach of nanoseconds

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
	t.trimmed, t.oddlyPadded = t.trimmed || o.trimmed, t.oddlyPadded || o.oddlyPadded
	t.respelled = t.respelled || o.respelled
	t.pointScales = scales{t.pointScales.all | o.pointScales.all, t.pointScales.endingInZero | o.pointScales.endingInZero}
	t.commaScales = scales{t.commaScales.all | o.commaScales.all, t.commaScales.endingInZero | o.commaScales.endingInZero}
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
				tallies[i].addColumn(b, i, words)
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
	t.addCells(text, []Cell{{Span: Span{End: uint32(len(text))}, Mark: mark}}, opts.lexicon(style))
}

func (t *Tally) addColumn(b *Batch, at int, words *lexicon) {
	if at < len(b.Columns)-b.Absent {
		t.addCells(b.Data, b.Columns[at].Cells, words)
	} else {
		t.blanks = true
	}
}

func (t *Tally) addCells(data []byte, cells []Cell, words *lexicon) {
	lead := 0 // of words over numbers and dates
	// A user's own words for NULL may include a number or a date.
	shortcuts := words == defaultLexicon || words == emptyLexicon
	for i := 0; i < len(cells); i++ {
		if shortcuts && lead < patience {
			n, values := t.addPlain(data, cells[i:])
			i, lead = i+n, lead-values
		} else if lead >= patience {
			i += t.addOrdinaryText(data, cells[i:], words)
		}
		if i == len(cells) {
			break
		}
		cell := cells[i]
		if cell.Before != 0 || cell.After != 0 {
			t.trimmed, t.oddlyPadded = true, t.oddlyPadded || isOddlyPadded(data, cell)
		}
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
		t.values++
		if uint(len(b)-1) < 5 && b[0]-'A' < 26 {
			t.addCode(b)
		}
		if lead >= patience {
			continue
		}
		var allowed readings
		switch {
		case cell.Mark < Stored:
			allowed = t.classify(b)
		case cell.Mark == Stored:
			allowed = t.addStored(b)
		default:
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

// addOrdinaryText takes in, for a column that is plainly text, the cells that cells begin with which are bare, have no
// padding and cannot spell NULL. It returns how many there were.
func (t *Tally) addOrdinaryText(data []byte, cells []Cell, words *lexicon) (n int) {
	var letters int64 // codes of one letter, which are too common for a call
	for ; n < len(cells); n++ {
		cell := cells[n]
		if cell.Mark != Bare || uint16(cell.Before)|cell.After != 0 {
			break
		}
		first, length := data[cell.Start], cell.End-cell.Start
		if words.lengths[first]>>(length%64)&1 != 0 {
			break
		}
		if length == 1 && first-'A' < 26 {
			letters++
		} else if length <= 5 && first-'A' < 26 {
			t.addCode(data[cell.Start:cell.End])
		}
	}
	t.values, t.codes = t.values+int64(n), t.codes+letters
	return n
}
