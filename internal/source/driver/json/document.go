package json

import (
	"bytes"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
)

// maxDocumentBytes bounds the JSON that is held in memory to find its layout. Arrays of records are never held.
const maxDocumentBytes = 256 << 20

// A value is a piece of a document that is known to be valid.
type value struct {
	// name is that of a member, and spelled is that name as the document has it.
	name    string
	spelled []byte
	text    []byte
}

// load reads a whole document. Several values at the top level become one array. It returns nil for text that is too
// large or is not valid, and leaves that to the reader that streams.
func load(open Opener) (document *value, isSequence bool, err error) {
	r, err := open()
	if err != nil {
		return nil, false, err
	}
	defer r.Close()
	text, err := io.ReadAll(io.LimitReader(r, maxDocumentBytes+1))
	if err != nil || len(text) > maxDocumentBytes {
		return nil, false, err
	}
	var all [][]byte
	for d := newDecoder(bytes.NewBuffer(text)); ; {
		next, err := nextValue(d, text)
		switch {
		case err == nil:
			all = append(all, next)
		case !errors.Is(err, io.EOF) || len(all) == 0:
			return nil, false, nil
		case len(all) == 1:
			return &value{text: all[0]}, false, nil
		default:
			return &value{text: slices.Concat([]byte{'['}, bytes.Join(all, []byte{','}), []byte{']'})}, true, nil
		}
	}
}

func newDecoder(r io.Reader) *jsontext.Decoder {
	return jsontext.NewDecoder(r, jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))
}

// nextValue returns a part of the text that the decoder reads, so that it stays valid.
func nextValue(d *jsontext.Decoder, text []byte) ([]byte, error) {
	raw, err := d.ReadValue()
	end := int(d.InputOffset())
	return text[end-len(raw) : end : end], err
}

// items lists the members of an object or the elements of an array.
func (v value) items() (items []value) {
	if v.isScalar() {
		return nil
	}
	// The text is valid, so the decoder has no error to give.
	d := newDecoder(bytes.NewBuffer(v.text))
	_, _ = d.ReadToken()
	for kind := d.PeekKind(); kind != ']' && kind != '}' && kind != 0; kind = d.PeekKind() {
		var item value
		if v.isObject() {
			item.spelled, _ = nextValue(d, v.text)
			item.name = unquote(item.spelled)
		}
		item.text, _ = nextValue(d, v.text)
		items = append(items, item)
	}
	return items
}

func unquote(text []byte) string {
	plain, _ := jsontext.AppendUnquote(nil, text) // what is not UTF-8 becomes U+FFFD
	return string(plain)
}

func (v value) isObject() bool { return v.text[0] == '{' }
func (v value) isArray() bool  { return v.text[0] == '[' }
func (v value) isString() bool { return v.text[0] == '"' }
func (v value) isScalar() bool { return !v.isObject() && !v.isArray() }
func (v value) hasID() bool    { return idLike.MatchString(v.name) }

// hasRecords reports whether the value is an array with an object in it.
func (v value) hasRecords() bool {
	return v.isArray() && slices.ContainsFunc(v.items(), value.isObject)
}

// idLike matches what is more likely a value than the name of a field: a number, a date, a code or a random string.
var idLike = regexp.MustCompile(`^[^A-Za-z\x{80}-\x{10FFFF}]*\d[^A-Za-z]*$|\d{3}|\d[A-Za-z]+\d|^-[\w-]{19}$|@.*\.|://`)

func every(values []value, test func(value) bool) bool {
	return len(values) > 0 && !slices.ContainsFunc(values, func(v value) bool { return !test(v) })
}

func most(values []value, test func(value) bool) bool {
	n := 0
	for _, v := range values {
		if test(v) {
			n++
		}
	}
	return 2*n > len(values)
}

// fieldsOf returns the names that some first records have between them.
func fieldsOf(records []value) map[string]bool {
	fields := map[string]bool{}
	for _, record := range records[:min(len(records), 100)] {
		for _, member := range record.items() {
			fields[member.name] = true
		}
	}
	return fields
}

// areAlike reports whether two sets of names share more than half of all that they have.
func areAlike(a, b map[string]bool) bool {
	shared := 0
	for name := range a {
		if b[name] {
			shared++
		}
	}
	return 2*shared > len(a)+len(b)-shared
}

var pointerEscaper = strings.NewReplacer("~", "~0", "/", "~1")

// below extends a JSON pointer.
func below(pointer, name string) string { return pointer + "/" + pointerEscaper.Replace(name) }
