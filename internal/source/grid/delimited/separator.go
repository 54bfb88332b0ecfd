package delimited

import (
	"bytes"
	"regexp"
	"strings"
)

// separatorLike matches several marks in a row, one that is not ASCII, or a word in angle brackets.
var separatorLike = regexp.MustCompile(`<[A-Za-z]+>|[!#$%&*+,/:;=@^|~]{2,}|[¦§¬‖│┃，；、␟]|þ`)

// isPlainSeparator reports whether values seldom hold a separator, so that taking it for one needs no warning.
func isPlainSeparator(separator string) bool { return strings.ContainsAny(separator, "|~^<¦│␟") }

// longDelimiter finds a delimiter of several bytes that every line has equally often, or returns "".
func longDelimiter(head []byte, found byte, fit float64) string {
	_, first, _ := splitLine(head, true)
	if fit >= goodFit && bytes.IndexByte(first, found) >= 0 && !separatorLike.Match(first[:min(len(first), 256)]) {
		return ""
	}
	lines := tableLines(head, judgedRows)
	if len(lines) < 2 {
		return ""
	}
	for _, run := range separatorLike.FindAll(lines[0], 8) {
		times := bytes.Count(lines[0], run)
		same := 0
		for _, line := range lines {
			if bytes.Count(line, run) == times {
				same++
			}
		}
		// Where one of its characters fits as the delimiter, that must never come outside it, nor be all of it.
		inside := bytes.Count(run, []byte{found})
		isRival := bytes.IndexByte(lines[0], found) >= 0 && fit >= goodFit
		beats := inside < len(run) && run[0] == run[len(run)-1] && inside*times == bytes.Count(lines[0], []byte{found})
		// Or else it ends the id with which a row begins, where the other lies in the text further on.
		id, _, _ := bytes.Cut(lines[0], run)
		beats = beats || inside == 0 && times > 1 && len(id) > 0 && isWhole(id)
		if 10*same >= 9*len(lines) && !bytes.HasPrefix(run, []byte("://")) && (!isRival || beats) {
			return string(run)
		}
	}
	return ""
}

// separatedBy is the recast for a delimiter of several bytes.
func separatedBy(separator string, quote byte) *recast {
	if quote == 0 {
		quote = '"'
	}
	r := &recast{delimiter: unitSeparator, separator: separator}
	r.rewrite = func(to, line []byte) []byte {
		for {
			quoted := 0
			for quoted < len(line) && line[quoted] == quote { // a doubled quote begins another stretch
				closing := bytes.IndexByte(line[quoted+1:], quote)
				if closing < 0 {
					break
				}
				quoted += closing + 2
			}
			end := bytes.Index(line[quoted:], []byte(separator))
			if end < 0 {
				return append(to, line...)
			}
			to = append(append(to, line[:quoted+end]...), unitSeparator)
			line = line[quoted+end+len(separator):]
		}
	}
	if len(separator) > 4 { // which is the most that read_csv takes
		r.fieldsSQL = func(quote func(string) string) string { return "string_split(line, " + quote(separator) + ")" }
	}
	return r
}
