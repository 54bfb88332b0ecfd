package index

import (
	"errors"
	"fmt"
	"sync"

	"github.com/gbkmv/gbkmv/internal/tokens"
)

// ErrNotText is the error for text that is given to an index, or a Builder, with no [Options.Tokens].
var ErrNotText = errors.New("the index is not built from text")

// A textSplitter is the memory for one call of AddText or Tokenize.
type textSplitter struct {
	tokens.Splitter
	elements []uint64
}

var textSplitters = sync.Pool{New: func() any { return new(textSplitter) }}

// Tokens returns the rule by which AddText splits text: that of the options or of their base, or "" if neither has one.
func (b *Builder) Tokens() string { return b.rule.String() }

// AddText is Add for the tokens of a text.
func (b *Builder) AddText(key Key, text string) error {
	if !b.rule.IsSet() {
		return ErrNotText
	}
	s := textSplitters.Get().(*textSplitter)
	defer textSplitters.Put(s)
	s.elements = s.AppendHashes(s.elements[:0], b.rule, []byte(text))
	return b.Add(key, s.elements...)
}

// Tokenize returns the query for a text: its elements under the rule with which the index was built.
func (ix *Index) Tokenize(text string) ([]uint64, error) { return Segments{ix}.Tokenize(text) }

// Tokenize is [Index.Tokenize] for segments, which must have been built with one rule.
func (s Segments) Tokenize(text string) ([]uint64, error) {
	rule, err := (&Options{Base: s}).rule()
	if err != nil {
		return nil, err
	}
	if !rule.IsSet() {
		return nil, ErrNotText
	}
	splitter := textSplitters.Get().(*textSplitter)
	defer textSplitters.Put(splitter)
	return splitter.AppendHashes(nil, rule, []byte(text)), nil
}

// rule settles how text is split. Elements that were made in different ways would silently fail to match.
func (o *Options) rule() (rule tokens.Rule, err error) {
	if o.Tokens != "" {
		rule, err = tokens.Parse(o.Tokens)
	} else if o.Like != nil {
		rule = o.Like.reader.Tokens
	}
	for _, base := range o.Base {
		if !rule.IsSet() {
			rule = base.reader.Tokens
		}
	}
	for _, base := range o.Base {
		theirs := base.reader.Tokens
		switch {
		case err != nil || theirs == rule || base.reader.Records() == 0:
		case theirs.IsSet():
			err = base.reader.Named(fmt.Errorf("an index with the tokens '%s' cannot go with '%s'", theirs, rule))
		default:
			err = base.reader.Named(fmt.Errorf("an index that is not built from text cannot go with the tokens '%s'", rule))
		}
	}
	return rule, err
}
