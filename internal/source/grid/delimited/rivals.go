package delimited

import "errors"

// Rivals lists other ways to read the file's quotes, if its first pass, which ended in err, suggests that the first
// rows misled. A rival deserves to win only if it IsTidy.
func (f *File) Rivals(err error) []Options {
	_, failed := errors.AsType[misfit](err)
	found := &f.findings.counts
	if err != nil && !failed || f.quote == NoQuote || f.opts.Width > 0 || f.opts.recast != nil && f.opts.recast.escapes {
		return nil
	}
	displaced := found[shortRow]+found[enclosedRows] > 0
	var rivals []Options
	if !f.backslash && (failed || found[escapedQuote] > 0 && found[oddQuote]+found[shortRow] > 0) {
		rival := f.opts
		rival.Delimiter, rival.Quote, rival.backslash = f.delimiter, f.quote, true
		rivals = append(rivals, rival)
	}
	// Those who write tabs or pipes often quote nothing, even a value that begins with a quote.
	mayBeBare := f.opts.Quote == 0 && !f.quotesTop && f.delimiter != ',' && f.delimiter != ';' && f.delimiter != noDelimiter
	if mayBeBare && (failed || displaced && found[oddQuote] > 0) {
		rival := f.opts
		rival.Delimiter, rival.Quote = f.delimiter, NoQuote
		rival.note = "its quotes do not pair up, so they were read as plain text; if they enclose fields, the file is damaged"
		rivals = append(rivals, rival)
	}
	if f.opts.Quote == 0 && !f.quotesTop && f.opts.recast == nil && f.delimiter != noDelimiter && (failed || found[escapedEnd] > 0) {
		rival := f.opts
		rival.recast = escaped(f.delimiter).guessed(f.opts)
		rivals = append(rivals, rival)
	}
	return rivals
}

// RefutesRowNames reports whether the first pass met a row with no field for the row name that the first rows suggested.
func (f *File) RefutesRowNames() bool { return f.guessedRowNames && f.findings.counts[shortRow] > 0 }

// IsTidy reports whether the first pass found every quote in its place and every row complete.
func (f *File) IsTidy() bool {
	if r := f.opts.recast; r != nil && r.escapes && !r.metEscape.Load() {
		return false // it only took the quotes for text
	}
	found := &f.findings.counts
	return found[oddQuote]+found[shortRow]+found[enclosedRows] == 0
}
