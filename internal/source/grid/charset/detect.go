package charset

import (
	"bufio"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
)

// A Finding is the encoding that a file's bytes show. The zero value leaves the file to be read as it would have been.
type Finding struct {
	Name     string
	Encoding encoding.Encoding
}

// Detect finds the encoding of text that is not UTF-8, unless that is Windows-1252 or stray bytes, which Repair mends.
// If an encoding is given, it only finds whether the text is UTF-8 after all, as some files of a folder may be.
//
// Each candidate decodes the words that are not ASCII, and a rough model of its language says how many bits the result
// would take to write down. Nonsense takes many, so the fewest win.
func Detect(r io.Reader, given encoding.Encoding) Finding {
	sample := gather(r)
	var valid, stray int
	for rest := sample; len(rest) > 0; {
		c, size := utf8.DecodeRune(rest)
		if size > 1 {
			valid++
		} else if c == utf8.RuneError {
			stray++
		}
		rest = rest[size:]
	}
	// Two bytes of another encoding are UTF-8 by chance now and then, but not three times running.
	if given != nil && given != unicode.UTF8 && stray == 0 && valid >= 3 {
		return Finding{"utf-8", unicode.UTF8}
	}
	if given != nil || stray == 0 || valid > 2*stray {
		return Finding{}
	}
	// It takes more than a letter or two to overrule the commonest encoding.
	const headStart = 8
	var best Finding
	fewest := western.bits(string(Repair(sample))) - headStart
	for _, candidate := range candidates() {
		e, _ := Lookup(candidate.encoding)
		text, _ := e.NewDecoder().Bytes(sample) // what cannot be decoded becomes U+FFFD
		bits := candidate.bits(string(text))
		if bits < fewest && isPlausible(bits, sample, text) {
			best = Finding{candidate.encoding, e}
			fewest = bits
		}
	}
	return best
}

// isPlausible reports whether a decoding is good in itself. Text that was garbled before it was saved is nonsense in
// every encoding, and the least nonsense is no reason to choose one.
func isPlausible(bits float64, sample, text []byte) bool {
	const mostBitsPerByte = 7.8
	foreign := len(sample)
	for _, c := range text {
		if c < utf8.RuneSelf {
			foreign--
		}
		if c < utf8.RuneSelf && c != ' ' {
			bits -= asciiBits
		}
	}
	return bits <= mostBitsPerByte*float64(foreign)
}

// gather returns some distinct words that are not ASCII, with spaces between them. Words end at the bytes below @, which
// are never the second half of a character.
func gather(r io.Reader) (sample []byte) {
	const enough = 16 << 10
	words := bufio.NewScanner(r)
	words.Split(func(data []byte, ended bool) (int, []byte, error) {
		start := 0
		foreign := false
		for i, c := range data {
			switch {
			case c >= '@':
				foreign = foreign || c >= utf8.RuneSelf
			case foreign:
				return i + 1, data[start:i], nil
			default:
				start = i + 1
			}
		}
		switch {
		case !ended && len(data)-start < enough:
			return start, nil, nil
		case foreign:
			return len(data), data[start:], nil
		}
		return len(data), nil, nil
	})
	seen := map[string]bool{}
	// Repeats add nothing, but must not lead to the end of a large file.
	for n := 0; n < 1<<16 && len(sample) < enough && words.Scan(); n++ {
		if word := words.Bytes(); !seen[string(word)] {
			seen[string(word)] = true
			sample = append(append(sample, word...), ' ')
		}
	}
	return sample
}
