package udf

import (
	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/tokens"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

var tokenFunctions = []function{
	{
		Function: splitting("gbkmv_words", tokens.Words, capi.BigInt),
		usage:    "gbkmv_words(text [, n = 1])",
		description: "The words of a text in order, or every run of n of them, without case, accents or punctuation. In a script " +
			"that has no spaces, every two neighbouring characters are a word.",
		example: "SELECT gbkmv_words('Crème brûlée, twice!', 2)",
	},
	{
		Function:    splitting("gbkmv_ngrams", tokens.Ngrams, capi.BigInt),
		usage:       "gbkmv_ngrams(text [, n = 3])",
		description: "Every run of n characters of a text, without case, accents or punctuation, and with a space around each word.",
		example:     "SELECT gbkmv_ngrams('Café')",
	},
	{
		Function:    splitting("gbkmv_tokens", tokens.Mixed, capi.Varchar),
		usage:       "gbkmv_tokens(text [, rule = 'mixed'])",
		description: "The elements that gbkmv_match, or an index with these TOKENS, makes of a text.",
		example:     "SELECT gbkmv_tokens('PS-LX350')",
	},
}

// splitting declares a function that splits text by a rule of some kind. Its option is a length, or the name of any rule.
func splitting(name string, kind tokens.Kind, option *capi.Type) *capi.Scalar {
	row := func(b *capi.Batch, args []column.Vector, row int) (_ any, err error) {
		rule := kind.Usual()
		if len(args) > 1 && option == capi.BigInt {
			rule, err = kind.Of(args[1].Int(row))
		} else if len(args) > 1 {
			rule, err = tokens.Parse(string(args[1].Raw(row)))
		}
		if err != nil {
			return nil, err
		}
		if b.Memo == nil {
			b.Memo = new(tokens.Splitter)
		}
		return b.Memo.(*tokens.Splitter).Strings(rule, args[0].Raw(row)), nil
	}
	return &capi.Scalar{Name: name, Overloads: optional([]*capi.Type{capi.Varchar}, option), Result: capi.ListOf(capi.Varchar), Row: row}
}
