package column

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"
)

// Text spells row i as DuckDB's cast to VARCHAR does, with time zones in UTC.
func (v *Vector) Text(i int) string { return string(v.appendText(nil, i, false)) }

// Value returns row i as nil, bool, int64, float64 or []any where one of those
// holds it, and otherwise as its text. A struct is the list of its fields.
func (v *Vector) Value(i int) any {
	if v.IsNull(i) {
		return nil
	}
	switch v.Type.Kind {
	case Bool:
		return v.Raw(i)[0] != 0
	case Float:
		return float(v.Raw(i))
	case Integer:
		if n := v.Type.integer(v.Raw(i)); n.Hi == 0 && (n.Lo <= math.MaxInt64 || n.Negative && n.Lo == 1<<63) {
			if n.Negative {
				return -int64(n.Lo)
			}
			return int64(n.Lo)
		}
	case Dictionary, Mixed:
		row := v.Resolve(i)
		return row.Value(0)
	case Struct:
		fields := make([]any, len(v.Children))
		for c := range fields {
			fields[c] = v.Children[c].Value(v.Offset + i)
		}
		return fields
	case List, Map:
		items := v.Items(i)
		list := make([]any, items.Len)
		for j := range list {
			list[j] = items.Value(j)
		}
		return list
	}
	return v.Text(i)
}

// Number returns row i as the nearest float64, and false if it is no number.
func (v *Vector) Number(i int) (float64, bool) {
	switch kind := v.Type.Kind; {
	case v.IsNull(i):
	case kind == Float:
		return float(v.Raw(i)), true
	case kind == Integer || kind == Decimal || kind == BigInteger:
		f, _ := strconv.ParseFloat(v.Text(i), 64) // out of range gives an infinity
		return f, true
	case kind == Dictionary || kind == Mixed:
		row := v.Resolve(i)
		return row.Number(0)
	}
	return 0, false
}

func (v *Vector) appendText(dst []byte, i int, nested bool) []byte {
	if v.IsNull(i) {
		return append(dst, "NULL"...)
	}
	switch v.Type.Kind {
	case Dictionary, Mixed:
		row := v.Resolve(i)
		return row.appendText(dst, 0, nested)
	case Struct:
		unnamed := len(v.Children) > 0 && v.Type.Fields[0].Name == ""
		brackets := "{}"
		if unnamed {
			brackets = "()"
		}
		return appendAll(dst, brackets, ", ", len(v.Children), func(dst []byte, c int) []byte {
			if !unnamed {
				dst = append(appendQuoted(dst, v.Type.Fields[c].Name), ": "...)
			}
			return v.Children[c].appendText(dst, v.Offset+i, true)
		})
	case List:
		items := v.Items(i)
		return appendAll(dst, "[]", ", ", items.Len, func(dst []byte, j int) []byte { return items.appendText(dst, j, true) })
	case Map:
		items := v.Items(i)
		keys, values := items.Field(0), items.Field(1)
		return appendAll(dst, "{}", ", ", items.Len, func(dst []byte, j int) []byte {
			return values.appendText(append(keys.appendText(dst, j, true), '='), j, true)
		})
	}
	text := v.Type.spell(v.Raw(i))
	if nested && (text == "" || strings.ContainsAny(text, `"'(),:=[]{}`) || text != strings.TrimSpace(text) || strings.EqualFold(text, "null")) {
		return appendQuoted(dst, text)
	}
	return append(dst, text...)
}

// AppendJSON appends row i as JSON. Numbers keep all their digits.
func (v *Vector) AppendJSON(dst []byte, i int) []byte {
	if v.IsNull(i) {
		return append(dst, "null"...)
	}
	switch v.Type.Kind {
	case Dictionary, Mixed:
		row := v.Resolve(i)
		return row.AppendJSON(dst, 0)
	case Struct:
		return appendAll(dst, "{}", ",", len(v.Children), func(dst []byte, c int) []byte {
			name := v.Type.Fields[c].Name
			if name == "" {
				name = strconv.Itoa(c + 1)
			}
			return v.Children[c].AppendJSON(append(appendJSONString(dst, name), ':'), v.Offset+i)
		})
	case List, Map:
		items := v.Items(i)
		return appendAll(dst, "[]", ",", items.Len, items.AppendJSON)
	case Bool, Integer, Decimal, BigInteger, Float:
		if text := v.Text(i); text != "nan" && !strings.HasSuffix(text, "inf") {
			return append(dst, text...)
		}
	}
	return appendJSONString(dst, v.Text(i))
}

func appendJSONString(dst []byte, s string) []byte {
	quoted, _ := json.Marshal(s) // cannot fail on a string
	return append(dst, quoted...)
}

func appendAll(dst []byte, brackets, separator string, n int, item func([]byte, int) []byte) []byte {
	dst = append(dst, brackets[0])
	for i := range n {
		if i > 0 {
			dst = append(dst, separator...)
		}
		dst = item(dst, i)
	}
	return append(dst, brackets[1])
}

var escaper = strings.NewReplacer(`\`, `\\`, `'`, `\'`)

func appendQuoted(dst []byte, s string) []byte {
	return append(append(append(dst, '\''), escaper.Replace(s)...), '\'')
}

func (t *Type) spell(raw []byte) string {
	switch t.Kind {
	case Bool:
		return strconv.FormatBool(raw[0] != 0)
	case Integer, Decimal, BigInteger:
		return t.spellNumber(raw)
	case Float:
		return spellFloat(float(raw), 8*len(raw))
	case Instant, Time, ZonedTime, Interval:
		return t.spellTime(raw)
	case UUID:
		text := uuidText(raw)
		return string(text[:])
	case Bits:
		return string(appendBits(nil, raw))
	case Text:
		if utf8.Valid(raw) {
			return string(raw)
		}
	}
	var escaped bytes.Buffer
	for _, c := range raw {
		if c < ' ' || c > '~' || c == '\\' || c == '\'' || c == '"' {
			fmt.Fprintf(&escaped, `\x%02X`, c)
		} else {
			escaped.WriteByte(c)
		}
	}
	return escaped.String()
}

func (t *Type) spellNumber(raw []byte) string {
	if t.Kind == Integer && t.Width <= 8 && !t.Unsigned {
		return strconv.FormatInt(signed(raw), 10)
	}
	digits, negative := strings.CutPrefix(t.big(raw).String(), "-")
	if t.Scale > 0 {
		digits = strings.Repeat("0", max(0, t.Scale+1-len(digits))) + digits
		digits = digits[:len(digits)-t.Scale] + "." + digits[len(digits)-t.Scale:]
	} else if digits != "0" {
		digits += strings.Repeat("0", -t.Scale)
	}
	if negative {
		return "-" + digits
	}
	return digits
}

func spellFloat(f float64, bits int) string {
	switch size := math.Abs(f); {
	case f != f:
		return "nan"
	case math.IsInf(f, 0):
		return strings.TrimPrefix(strings.ToLower(fmt.Sprint(f)), "+")
	case size != 0 && (size < 1e-4 || size >= 1e16):
		return strconv.FormatFloat(f, 'e', -1, bits)
	}
	text := strconv.FormatFloat(f, 'f', -1, bits)
	if !strings.Contains(text, ".") {
		text += ".0"
	}
	return text
}
