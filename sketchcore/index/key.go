package index

import "github.com/gbkmv/gbkmv/sketchcore/index/internal/format"

// A Key names a record. Keys are comparable with ==. The zero Key is IntKey(0).
type Key format.Key

// IntKey returns the key for an integer.
func IntKey(n int64) Key { return Key(format.IntKey(n)) }

// UintKey returns the key for an unsigned integer. Those above math.MaxInt64
// need the key type UBIGINT.
func UintKey(n uint64) Key { return Key(format.UintKey(n)) }

// TextKey returns the key for a text.
func TextKey(s string) Key { return Key(format.TextKey(s)) }

// Value returns the key as a string or an int64, or as a uint64 if it is above
// math.MaxInt64.
func (k Key) Value() any { return format.Key(k).Value() }

// String returns the text, or the integer in decimal.
func (k Key) String() string { return format.Key(k).String() }

// Compare orders integers by value and texts by their bytes.
func (k Key) Compare(other Key) int { return format.Key(k).Compare(format.Key(other)) }
