package delimited

import "bytes"

// A dialect is how fields and records are told apart. A record ends at LF, CR or both.
type dialect struct {
	// delimiter is noDelimiter in a file of one column, where a comma is just text.
	delimiter byte
	// quote encloses a field that may hold anything, unless it is NoQuote.
	quote byte
	// backslash says that \" stands for a quote inside quotes, as MySQL and Spark write it.
	backslash bool
}

const noDelimiter = '\n'

// NoQuote stands in for the quote of a file in which quotes are text like any other.
const NoQuote = '\n'

// What closeQuote returns in place of a position.
const (
	notQuoted = -1 // text follows the closing quote, so the quotes belong to the value, as in "Ike" Turner
	unclosed  = -2
)

func (d dialect) isPadding(c byte) bool {
	return (c == ' ' || c == '\t' || c == 0) && c != d.delimiter
}

func (d dialect) endsField(c byte) bool { return c == d.delimiter || c == '\n' || c == '\r' }

// beginsField reports whether only padding lies between the start of a field and a quote outside any quoted field.
func (d dialect) beginsField(data []byte, quote int) bool {
	before := quote - 1
	for before >= 0 && d.isPadding(data[before]) {
		before--
	}
	return before < 0 || d.endsField(data[before])
}

// closeQuote finds the quote that closes the one at data[open], and the end of its field.
func (d dialect) closeQuote(data []byte, open int) (closing, end int) {
	for i := open + 1; ; i++ {
		n := bytes.IndexByte(data[i:], d.quote)
		if n < 0 {
			return unclosed, 0
		}
		i += n
		if d.backslash && isEscaped(data, i) {
			continue
		}
		end = i + 1
		if end < len(data) && data[end] == d.quote {
			i++
			continue
		}
		for end < len(data) && d.isPadding(data[end]) {
			end++
		}
		if end < len(data) && !d.endsField(data[end]) {
			return notQuoted, 0
		}
		return i, end
	}
}

// isEscaped reports whether an odd number of backslashes comes before data[i], which lies after an opening quote.
func isEscaped(data []byte, i int) bool {
	n := 0
	for data[i-1-n] == '\\' {
		n++
	}
	return n%2 == 1
}

// lastRecordEnd finds where the whole records at the start of data end. It looks only at quotes, and so is several
// times faster than a tokenizer, with which it must agree. open is the position of a quote that is not closed, or -1.
func (d dialect) lastRecordEnd(data []byte) (end, open int) {
	// The last line end is nearly always near the end, so the stretches between earlier quotes are searched only if not.
	end, open = d.recordEndAfter(data, len(data)-len(data)/64)
	if end == 0 {
		return d.recordEndAfter(data, 0)
	}
	return end, open
}

// recordEndAfter is lastRecordEnd, but looks for line ends only in the unquoted stretches that reach a position.
func (d dialect) recordEndAfter(data []byte, from int) (end, open int) {
	for at := 0; ; {
		gap, quote := data[at:], -1
		if d.quote != NoQuote {
			quote = bytes.IndexByte(gap, d.quote)
		}
		if quote >= 0 {
			gap = gap[:quote]
		}
		for i := len(gap) - 1; i >= 0 && at+len(gap) >= from; i-- {
			// A CR at the very end may be half of a CRLF.
			if gap[i] == '\n' || gap[i] == '\r' && at+i+1 < len(data) {
				end = at + i + 1
				break
			}
		}
		if quote < 0 {
			return end, -1
		}
		quote += at
		at = quote + 1
		if !d.beginsField(data, quote) {
			continue
		}
		switch closing, fieldEnd := d.closeQuote(data, quote); closing {
		case unclosed:
			return end, quote
		case notQuoted:
		default:
			at = fieldEnd
		}
	}
}

// countLines counts line ends of all three kinds.
func countLines(data []byte) int64 {
	n := bytes.Count(data, []byte{'\n'})
	if bytes.IndexByte(data, '\r') >= 0 {
		n += bytes.Count(data, []byte{'\r'}) - bytes.Count(data, []byte("\r\n"))
	}
	return int64(n)
}
