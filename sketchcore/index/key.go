package index

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"hash/maphash"
	"math"
	"strconv"
	"strings"
)

// A Key names a record. Keys are comparable with ==. The zero Key is IntKey(0).
type Key struct {
	text   string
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
func TextKey(s string) Key { return Key{text: s, kind: textKey} }

// Value returns the key as a string or an int64, or as a uint64 if it is above
// math.MaxInt64.
func (k Key) Value() any {
	switch k.kind {
	case textKey:
		return k.text
	case hugeKey:
		return uint64(k.number)
	}
	return k.number
}

// String returns the text, or the integer in decimal.
func (k Key) String() string {
	switch k.kind {
	case textKey:
		return k.text
	case hugeKey:
		return strconv.FormatUint(uint64(k.number), 10)
	}
	return strconv.FormatInt(k.number, 10)
}

// Compare orders integers by value and texts by their bytes.
func (k Key) Compare(other Key) int {
	if k.kind == textKey && other.kind == textKey {
		return strings.Compare(k.text, other.text)
	}
	return cmp.Or(cmp.Compare(k.kind, other.kind), cmp.Compare(k.number, other.number))
}

// A keyType is a SQL type that keys can have. The file stores its position in
// keyTypes, so that list only grows at its end.
type keyType uint8

const (
	bigintKeys keyType = iota
	varcharKeys
	ubigintKeys
)

var keyTypes = []struct {
	name        string
	least, most int64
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

func parseKeyType(name string) (keyType, error) {
	for i, t := range keyTypes {
		if strings.EqualFold(t.name, name) {
			return keyType(i), nil
		}
	}
	return 0, fmt.Errorf("keys must be integers of up to 64 bits or VARCHAR, not %s", name)
}

func (t keyType) String() string { return keyTypes[t].name }

func (t keyType) check(k Key) error {
	switch {
	case k.kind == textKey && t != varcharKeys:
		return fmt.Errorf("the key %q is text, and the index has %s keys", k, t)
	case k.kind != textKey && t == varcharKeys:
		return fmt.Errorf("the key %s is an integer, and the index has %s keys", k, t)
	case k.kind == hugeKey && t != ubigintKeys,
		k.kind == intKey && (k.number < keyTypes[t].least || k.number > keyTypes[t].most):
		return fmt.Errorf("the key %s does not fit the index's key type, %s", k, t)
	}
	return nil
}

func (t keyType) fromNumber(n int64) Key {
	if t == ubigintKeys {
		return UintKey(uint64(n))
	}
	return IntKey(n)
}

// A keyColumn holds keys of one type, integers in 8 bytes each.
type keyColumn struct {
	typ     keyType
	numbers []int64
	texts   []string
}

func (c *keyColumn) len() int { return len(c.numbers) + len(c.texts) }

func (c *keyColumn) at(i uint32) Key {
	if c.typ == varcharKeys {
		return TextKey(c.texts[i])
	}
	return c.typ.fromNumber(c.numbers[i])
}

// order returns a number that sorts as the key does. That of a text has only its first bytes.
func (c *keyColumn) order(i uint32) int64 {
	switch c.typ {
	case varcharKeys:
		var first [8]byte
		copy(first[:], c.texts[i])
		return int64(binary.BigEndian.Uint64(first[:])) ^ math.MinInt64
	case ubigintKeys:
		return c.numbers[i] ^ math.MinInt64
	}
	return c.numbers[i]
}

func (c *keyColumn) append(k Key) {
	if k.kind == textKey {
		c.texts = append(c.texts, k.text)
	} else {
		c.numbers = append(c.numbers, k.number)
	}
}

// A keyTable numbers keys in order of arrival. Open addressing over the
// numbers takes a fifth of the memory of a map[Key]uint32.
type keyTable struct {
	keyColumn
	slots []uint32 // a key's number plus one
	seed  maphash.Seed
}

func (t *keyTable) slot(k Key) *uint32 {
	if t.slots == nil {
		t.slots, t.seed = make([]uint32, 16), maphash.MakeSeed()
	}
	for at := maphash.Comparable(t.seed, k); ; at++ {
		if s := &t.slots[at&uint64(len(t.slots)-1)]; *s == 0 || t.at(*s-1) == k {
			return s
		}
	}
}

// number returns the key's number, giving it the next one if it is new.
func (t *keyTable) number(k Key) (id uint32, isNew bool) {
	s := t.slot(k)
	if *s != 0 {
		return *s - 1, false
	}
	k.text = strings.Clone(k.text) // the caller's may point into a large or borrowed buffer
	t.append(k)
	n := uint32(t.len())
	if *s = n; 2*t.len() > len(t.slots) {
		t.slots = make([]uint32, 2*len(t.slots))
		for i := range n {
			*t.slot(t.at(i)) = i + 1
		}
	}
	return n - 1, true
}
