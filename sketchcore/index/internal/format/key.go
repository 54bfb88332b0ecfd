package format

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// A Key names a record. Keys are comparable with ==. The zero Key is IntKey(0).
type Key struct {
	Text   string
	number int64
	kind   keyKind
}

type keyKind uint8

const (
	intKey  keyKind = iota
	hugeKey         // above math.MaxInt64; number holds its bits
	textKey
)

// IntKey returns the key for an integer.
func IntKey(n int64) Key { return Key{number: n} }

// UintKey returns the key for an unsigned integer. Those above math.MaxInt64
// need the key type UBIGINT.
func UintKey(n uint64) Key {
	if n > math.MaxInt64 {
		return Key{number: int64(n), kind: hugeKey}
	}
	return IntKey(int64(n))
}

// TextKey returns the key for a text.
func TextKey(s string) Key { return Key{Text: s, kind: textKey} }

// Value returns the key as a string or an int64, or as a uint64 if it is above
// math.MaxInt64.
func (k Key) Value() any {
	switch k.kind {
	case textKey:
		return k.Text
	case hugeKey:
		return uint64(k.number)
	}
	return k.number
}

// String returns the text, or the integer in decimal.
func (k Key) String() string {
	switch k.kind {
	case textKey:
		return k.Text
	case hugeKey:
		return strconv.FormatUint(uint64(k.number), 10)
	}
	return strconv.FormatInt(k.number, 10)
}

// Compare orders integers by value and texts by their bytes.
func (k Key) Compare(other Key) int {
	if k.kind == textKey && other.kind == textKey {
		return strings.Compare(k.Text, other.Text)
	}
	return cmp.Or(cmp.Compare(k.kind, other.kind), cmp.Compare(k.number, other.number))
}

// A KeyType is a SQL type that keys can have. The file stores its position in
// keyTypes, so that list only grows at its end.
type KeyType uint8

// The key types that the code tells apart.
const (
	BigintKeys KeyType = iota
	VarcharKeys
	UbigintKeys
)

// KeyTypes gives each type its name and its range.
var KeyTypes = []struct {
	name        string
	Least, Most int64
}{
	{"BIGINT", math.MinInt64, math.MaxInt64},
	{"VARCHAR", 0, 0},
	{"UBIGINT", 0, math.MaxInt64},
	{"INTEGER", math.MinInt32, math.MaxInt32},
	{"UINTEGER", 0, math.MaxUint32},
	{"SMALLINT", math.MinInt16, math.MaxInt16},
	{"USMALLINT", 0, math.MaxUint16},
	{"TINYINT", math.MinInt8, math.MaxInt8},
	{"UTINYINT", 0, math.MaxUint8},
}

// ParseKeyType reads the name of a SQL type.
func ParseKeyType(name string) (KeyType, error) {
	for i, t := range KeyTypes {
		if strings.EqualFold(t.name, name) {
			return KeyType(i), nil
		}
	}
	return 0, fmt.Errorf("keys must be integers of up to 64 bits or VARCHAR, not %s", name)
}

func (t KeyType) String() string { return KeyTypes[t].name }

// Check returns an error if the key is not of this type.
func (t KeyType) Check(k Key) error {
	switch {
	case k.kind == textKey && t != VarcharKeys:
		return fmt.Errorf("the key %q is text, and the index has %s keys", k, t)
	case k.kind != textKey && t == VarcharKeys:
		return fmt.Errorf("the key %s is an integer, and the index has %s keys", k, t)
	case k.kind == hugeKey && t != UbigintKeys,
		k.kind == intKey && (k.number < KeyTypes[t].Least || k.number > KeyTypes[t].Most):
		return fmt.Errorf("the key %s does not fit the index's key type, %s", k, t)
	}
	return nil
}

func (t KeyType) fromNumber(n int64) Key {
	if t == UbigintKeys {
		return UintKey(uint64(n))
	}
	return IntKey(n)
}

// A KeyColumn holds keys of one type, integers in 8 bytes each.
type KeyColumn struct {
	Type    KeyType
	Numbers []int64
	Texts   []string
}

// Len returns the number of keys.
func (c *KeyColumn) Len() int { return len(c.Numbers) + len(c.Texts) }

// At returns the i'th key.
func (c *KeyColumn) At(i uint32) Key {
	if c.Type == VarcharKeys {
		return TextKey(c.Texts[i])
	}
	return c.Type.fromNumber(c.Numbers[i])
}

// Order returns a number that sorts as the key does. That of a text has only its first bytes.
func (c *KeyColumn) Order(i uint32) int64 {
	switch c.Type {
	case VarcharKeys:
		var first [8]byte
		copy(first[:], c.Texts[i])
		return int64(binary.BigEndian.Uint64(first[:])) ^ math.MinInt64
	case UbigintKeys:
		return c.Numbers[i] ^ math.MinInt64
	}
	return c.Numbers[i]
}

// Append adds a key of the column's type.
func (c *KeyColumn) Append(k Key) {
	if k.kind == textKey {
		c.Texts = append(c.Texts, k.Text)
	} else {
		c.Numbers = append(c.Numbers, k.number)
	}
}

// Compare orders two of the column's keys as Key.Compare does.
func (c *KeyColumn) Compare(a, b uint32) int {
	if c.Type == VarcharKeys {
		return cmp.Compare(c.Texts[a], c.Texts[b])
	}
	return cmp.Compare(c.Order(a), c.Order(b))
}

// IsText tells a text from an integer.
func (k Key) IsText() bool { return k.kind == textKey }
