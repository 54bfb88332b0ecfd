package delimited

import (
	"bytes"
	"io"
	"strings"

	"github.com/gbkmv/gbkmv/internal/source/grid"
)

// MySQL and PostgreSQL export text with no quotes. A backslash comes before a delimiter or a line end in a value, or
// before a letter that stands for one.
const (
	escapeLetters = "0bfnrtvZ\\\n\r"
	escapedBytes  = "\x00\b\f\n\r\t\v\x1a\\\n\r"
)

// escaped is the recast for such text.
func escaped(delimiter byte) *recast {
	if delimiter == noDelimiter {
		delimiter = '\t'
	}
	r := &recast{delimiter: delimiter, separator: string(delimiter), escapes: true}
	special := "\"\r\n" + string(delimiter)
	r.rewrite = func(to, line []byte) []byte {
		start := len(to) // of the field
		for i := 0; i <= len(line); i++ {
			switch {
			case i == len(line), line[i] == delimiter:
				if bytes.ContainsAny(to[start:], special) {
					value := strings.ReplaceAll(string(to[start:]), `"`, `""`)
					to = append(append(append(to[:start], '"'), value...), '"')
				}
				to = append(to, line[i:min(i+1, len(line))]...)
				start = len(to)
			case line[i] != '\\' || i+1 == len(line):
				to = append(to, line[i])
			default:
				i++
				to = r.appendEscaped(to, line[i])
			}
		}
		return to
	}
	return r
}

func (r *recast) appendEscaped(to []byte, c byte) []byte {
	if c == r.delimiter || c == '\n' || c == '\r' {
		r.metEscape.Store(true)
		return append(to, c)
	}
	if at := strings.IndexByte(escapeLetters, c); at >= 0 {
		return append(to, escapedBytes[at])
	}
	return append(to, '\\', c) // such as \N, which the rules for NULL know
}

func (r *recast) guessed(opts Options) *recast {
	r.note = grid.Notef(grid.AboutQuotes, "its backslashes were read as escapes, as databases export them; to keep them, give %s", opts.Spelling.Of("Quote", "none"))
	return r
}

// splitEscapedLine ends a line at an LF that has no backslash before it. A lone CR is part of a value.
func splitEscapedLine(data []byte, ended bool) (advance int, line []byte, err error) {
	for i := 0; i < len(data); i++ {
		switch {
		case bytes.HasPrefix(data[i:], []byte("\\\r\n")):
			i += 2
		case data[i] == '\\':
			i++
		case data[i] == '\n':
			return i + 1, bytes.TrimSuffix(data[:i], []byte{'\r'}), nil
		}
	}
	if ended && len(data) > 0 {
		return len(data), data, nil
	}
	return 0, nil, nil
}

// hasEscapes reports whether every backslash in the sample could be an escape, and either the rows then agree better or
// \N shows that a database wrote them.
func hasEscapes(head []byte, d dialect) bool {
	var nulls, letters, ends int
	for rest := head; ; {
		at := bytes.IndexByte(rest, '\\')
		if at < 0 || at+1 == len(rest) {
			break
		}
		switch c := rest[at+1]; {
		case c == 'N':
			nulls++
		case c == d.delimiter, c == '\n', c == '\r':
			ends++
		case strings.IndexByte(escapeLetters, c) >= 0:
			letters++
		default:
			return false
		}
		rest = rest[at+2:]
	}
	if ends == 0 && (nulls == 0 || letters == 0) || d.delimiter == noDelimiter {
		return false
	}
	rows, odd := d.sample(head, len(head))
	if ends == 0 {
		return quotedRows(rows) == 0
	}
	r := escaped(d.delimiter)
	text, _ := io.ReadAll(r.reader(bytes.NewReader(head))) // the head is within every limit
	mended := dialect{delimiter: r.delimiter, quote: '"'}
	return 4*quotedRows(rows) <= len(rows) && agreement(mended.sample(text, len(text))) > agreement(rows, odd)
}
