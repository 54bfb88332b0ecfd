package reading

import (
	"bytes"
	"crypto/md5"
	"crypto/sha1"
	"crypto/sha256"
	"encoding/hex"
	"maps"
	"slices"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// A program is a reading's chain and form, ready to run. It is not safe for concurrent use.
type program struct {
	steps []Step
	form  Form
	// buffers has memory for each step that makes new text.
	buffers [][]byte
	// folds has the table of each step that is a Fold.
	folds []map[rune]string
}

func (r Reading) compile() *program {
	steps := r.Chain.Steps()
	p := &program{steps, r.Form, make([][]byte, len(steps)), make([]map[rune]string, len(steps))}
	for i, s := range steps {
		if s.Op == Fold {
			p.folds[i] = maps.Collect(s.Folds)
		}
	}
	return p
}

// appendValue appends what the steps and the form make of one value. A date stays text: see parseDate.
func (p *program) appendValue(dst, value []byte) []byte {
	for i := range p.steps {
		if p.steps[i].Op == Fold {
			p.buffers[i] = appendFolded(p.buffers[i][:0], value, p.folds[i])
			value = p.buffers[i]
		} else {
			value = p.steps[i].apply(value, &p.buffers[i])
		}
	}
	switch p.form {
	case Number:
		return appendNumber(dst, value)
	case UUID:
		return appendUUID(dst, value)
	}
	return append(dst, value...)
}

// Apply returns what the chain and the form make of each of some texts, in new memory.
func (r Reading) Apply(texts [][]byte) [][]byte {
	p := r.compile()
	read := make([][]byte, len(texts))
	data := make([]byte, 0, totalBytes(texts))
	for i, text := range texts {
		start := len(data)
		data = p.appendValue(data, text)
		read[i] = data[start:len(data):len(data)]
	}
	return read
}

// apply returns a part of the value, or else new text in the buffer.
func (s *Step) apply(value []byte, buffer *[]byte) []byte {
	switch s.Op {
	case Trim:
		return bytes.Trim(value, s.Text)
	case TrimEnd:
		return bytes.TrimRight(value, " ")
	case Prefix:
		return bytes.TrimPrefix(value, []byte(s.Text))
	case Suffix:
		return bytes.TrimSuffix(value, []byte(s.Text))
	case Field:
		return field(value, []byte(s.Text), s.N)
	case First:
		return value[:bytesOfFirst(value, s.N)]
	case Skip:
		return value[bytesOfFirst(value, s.N):]
	case Last:
		return value[bytesOfFirst(value, utf8.RuneCount(value)-s.N):]
	case Digits:
		return digitRun(value, s.N)
	case FindUUID, Email, Host:
		if at := patterns[s.Op].FindSubmatchIndex(value); at != nil {
			return value[at[2]:at[3]]
		}
		return value
	}
	*buffer = s.rewrite((*buffer)[:0], value)
	return *buffer
}

func (s *Step) rewrite(dst, value []byte) []byte {
	switch s.Op {
	case Lower:
		return appendLower(dst, value)
	case NoMarks:
		for _, c := range value {
			if !isMark(c) {
				dst = append(dst, c)
			}
		}
		return dst
	case NFC:
		return norm.NFC.Append(dst, value...)
	case Unaccent:
		bare := bytes.Map(func(c rune) rune {
			if unicode.IsMark(c) {
				return -1
			}
			return c
		}, norm.NFD.Bytes(value))
		return norm.NFC.Append(dst, bare...)
	case Narrow:
		return append(dst, bytes.Map(func(c rune) rune {
			if c < utf8.RuneSelf {
				return c
			} else if at := slices.Index(lookalikes, c); at >= 0 {
				return narrowed[at]
			}
			return c
		}, value)...)
	case MD5:
		sum := md5.Sum(value)
		return hex.AppendEncode(dst, sum[:])
	case SHA1:
		sum := sha1.Sum(value)
		return hex.AppendEncode(dst, sum[:])
	}
	sum := sha256.Sum256(value)
	return hex.AppendEncode(dst, sum[:])
}

func appendFolded(dst, value []byte, folds map[rune]string) []byte {
	for len(value) > 0 {
		c, size := utf8.DecodeRune(value)
		if other, ok := folds[c]; ok {
			dst = append(dst, other...)
		} else {
			dst = append(dst, value[:size]...)
		}
		value = value[size:]
	}
	return dst
}

func isLetter(c byte) bool { return c|0x20-'a' < 26 }

// isMark is true of a space, and of the punctuation of ASCII.
func isMark(c byte) bool { return c >= ' ' && c <= '~' && !isDigit(c) && !isLetter(c) }

func field(value, separator []byte, n int) []byte {
	if n < 0 {
		n += bytes.Count(value, separator) + 2
	}
	for rest, isMore := value, true; isMore && n > 0; n-- {
		var part []byte
		part, rest, isMore = bytes.Cut(rest, separator)
		if n == 1 {
			return part
		}
	}
	return value
}

func bytesOfFirst(value []byte, characters int) (end int) {
	for ; characters > 0 && end < len(value); characters-- {
		_, size := utf8.DecodeRune(value[end:])
		end += size
	}
	return end
}

func digitRun(value []byte, least int) []byte {
	for at := 0; at < len(value); at++ {
		n := leadingDigits(value[at:])
		if n >= least {
			return value[at : at+n]
		}
		at += n
	}
	return value
}
