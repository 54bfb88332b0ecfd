package tokens

import (
	"bytes"
	"unicode/utf8"

	"github.com/gbkmv/gbkmv/internal/value/canon"
)

// A Splitter holds the memory for splitting one text at a time. The zero Splitter is ready.
type Splitter struct {
	folder
	line   []byte // every token is a part of it
	spans  []span
	starts []int
}

type span struct{ from, to int }

// Strings returns the tokens of a text in order, with any repeats.
func (s *Splitter) Strings(rule Rule, text []byte) []string {
	s.split(rule, text)
	line, all := string(s.line), make([]string, len(s.spans))
	for i, token := range s.spans {
		all[i] = line[token.from:token.to]
	}
	return all
}

// AppendHashes appends the elements that stand for the tokens which Strings gives.
func (s *Splitter) AppendHashes(hashes []uint64, rule Rule, text []byte) []uint64 {
	s.split(rule, text)
	for _, token := range s.spans {
		hashes = append(hashes, canon.Text(s.line[token.from:token.to]))
	}
	return hashes
}

func (s *Splitter) split(rule Rule, text []byte) {
	s.fold(text)
	s.line, s.spans = s.line[:0], s.spans[:0]
	switch {
	case len(s.text) == 0:
	case rule.kind == Words:
		s.shingles(rule.length)
	case rule.kind == Ngrams:
		s.ngrams(rule.length)
	default:
		s.ngrams(rule.length)
		s.wholeWords()
	}
}

// slide adds every run of n of the units that begin at s.starts, or all of them if they are fewer. Each unit is followed
// by a gap of so many bytes.
func (s *Splitter) slide(n, gap int) {
	s.starts = append(s.starts, len(s.line))
	n = min(n, len(s.starts)-1)
	for i, end := range s.starts[n:] {
		s.spans = append(s.spans, span{s.starts[i], end - gap})
	}
}

func (s *Splitter) shingles(n int) {
	s.starts = s.starts[:0]
	add := func(word []byte) {
		s.starts = append(s.starts, len(s.line))
		s.line = append(append(s.line, word...), space)
	}
	for word := range bytes.FieldsFuncSeq(s.text, func(r rune) bool { return r == space || r == joint }) {
		if startsUnspaced(word) {
			eachPair(word, add)
		} else {
			add(word)
		}
	}
	s.slide(n, 1)
}

func startsUnspaced(text []byte) bool {
	r, _ := utf8.DecodeRune(text)
	return isUnspaced(r)
}

// eachPair visits every two neighbouring characters, or the only one. They stand in for words, whose ends only a
// dictionary would know.
func eachPair(run []byte, visit func([]byte)) {
	for {
		_, first := utf8.DecodeRune(run)
		_, second := utf8.DecodeRune(run[first:])
		visit(run[:first+second])
		if first+second == len(run) {
			return
		}
		run = run[first:]
	}
}

// ngrams puts a space before and after each word, and leaves out the joints. A run of an unspaced script gets no
// spaces of its own, so that a part of it has only n-grams that the whole has.
func (s *Splitter) ngrams(n int) {
	for word := range bytes.SplitSeq(s.text, []byte{space}) {
		if !s.isASCII && startsUnspaced(word) {
			s.line = append(s.line, word...)
			continue
		}
		if len(s.line) == 0 || s.line[len(s.line)-1] != space {
			s.line = append(s.line, space)
		}
		s.line = append(appendJoined(s.line, word), space)
	}
	s.starts = s.starts[:0]
	for i, c := range s.line {
		if utf8.RuneStart(c) {
			s.starts = append(s.starts, i)
		}
	}
	s.slide(n, 0)
}

func appendJoined(line, word []byte) []byte {
	for _, c := range word {
		if c != joint {
			line = append(line, c)
		}
	}
	return line
}

// wholeWords adds each word without its joints, and then its runs of letters and of digits if it has several. The
// spaces around them keep them apart from n-grams.
func (s *Splitter) wholeWords() {
	add := func(word []byte) {
		from := len(s.line)
		s.line = append(appendJoined(append(s.line, space), word), space)
		s.spans = append(s.spans, span{from, len(s.line)})
	}
	for word := range bytes.SplitSeq(s.text, []byte{space}) {
		if !s.isASCII && startsUnspaced(word) {
			eachPair(word, add)
			eachIdeograph(word, add)
			continue
		}
		add(word)
		from := 0
		for i := 1; i < len(word); i++ {
			if word[i] == joint {
				add(word[from:i])
				from = i + 1
			} else if i > from && isDigit(word[i]) != isDigit(word[i-1]) {
				add(word[from:i])
				from = i
			}
		}
		if from > 0 {
			add(word[from:])
		}
	}
}

func eachIdeograph(run []byte, visit func([]byte)) {
	for len(run) > 0 {
		r, size := utf8.DecodeRune(run)
		if isIdeograph(r) {
			visit(run[:size])
		}
		run = run[size:]
	}
}

func isDigit(c byte) bool { return c >= '0' && c <= '9' }
