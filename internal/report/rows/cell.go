package rows

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// cellText spells a cell without loss. NULL is the caller's to handle.
func cellText(cell any) string {
	switch v := cell.(type) {
	case string:
		return v
	case int64:
		return strconv.FormatInt(v, 10)
	case float64:
		return floatText(v)
	case []byte:
		return blobText(v)
	case []string:
		return strings.Join(v, "+")
	case fmt.Stringer:
		return v.String()
	case []any, json.Marshaler:
		if text, err := appendJSON(nil, v); err == nil {
			return string(text)
		}
	}
	return fmt.Sprint(cell)
}

// floatText keeps a decimal point on whole numbers. Without it, a reader that
// guesses types would take a column of containments for integers.
func floatText(v float64) string {
	switch size := math.Abs(v); {
	case v == 1: // nearly every containment
		return "1.0"
	case math.IsNaN(v):
		return "NaN"
	case math.IsInf(v, 1):
		return "Infinity"
	case math.IsInf(v, -1):
		return "-Infinity"
	case size >= 1e16 || size < 1e-6 && v != 0:
		return strconv.FormatFloat(v, 'e', -1, 64)
	case v == math.Trunc(v):
		return strconv.FormatFloat(v, 'f', 1, 64)
	}
	return strconv.FormatFloat(v, 'f', -1, 64)
}

// blobText spells bytes so that DuckDB's cast to BLOB restores them.
func blobText(blob []byte) string {
	const hex = "0123456789ABCDEF"
	text := make([]byte, 0, 3*len(blob))
	for _, b := range blob {
		if b < ' ' || b > '~' || b == '\\' || b == '\'' || b == '"' {
			text = append(text, '\\', 'x', hex[b>>4], hex[b&15])
		} else {
			text = append(text, b)
		}
	}
	return string(text)
}

// appendJSON appends a cell as a JSON value. JSON has no NaN, infinity or
// bytes, so those become strings.
func appendJSON(dst []byte, cell any) ([]byte, error) {
	switch v := cell.(type) {
	case nil:
		return append(dst, "null"...), nil
	case bool:
		return strconv.AppendBool(dst, v), nil
	case int64:
		return strconv.AppendInt(dst, v, 10), nil
	case float64:
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return appendJSON(dst, floatText(v))
		}
		return append(dst, floatText(v)...), nil
	case string:
		if !strings.ContainsFunc(v, func(r rune) bool { return r < ' ' || r > '~' || r == '"' || r == '\\' }) {
			return append(append(append(dst, '"'), v...), '"'), nil
		}
	case []byte:
		return appendJSON(dst, blobText(v))
	case []string:
		return appendJSONList(dst, v)
	case []any:
		return appendJSONList(dst, v)
	case json.Marshaler:
	case fmt.Stringer:
		return appendJSON(dst, v.String())
	}
	buf := bytes.NewBuffer(dst)
	encoder := json.NewEncoder(buf)
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(cell)
	return bytes.TrimSuffix(buf.Bytes(), []byte("\n")), err
}

func appendJSONList[T any](dst []byte, list []T) (_ []byte, err error) {
	dst = append(dst, '[')
	for i, item := range list {
		if i > 0 {
			dst = append(dst, ',')
		}
		dst, err = appendJSON(dst, item)
		if err != nil {
			return dst, err
		}
	}
	return append(dst, ']'), nil
}
