// Package sketchcore builds KMV, G-KMV and GB-KMV sketches of sets and estimates
// from two of them how much of one set the other contains.
//
// An element is the 64-bit hash of a value. A [Builder] takes elements and gives
// an immutable [Sketch], which keeps those at or below a limit. Built with
// [NewBuilder] the limit is the sketch's own; built from a [Plan] it is shared
// by a whole collection, and the plan's frequent elements are kept exactly.
//
// Equal sets give equal bytes, here, in SQL and from Arrow.
package sketchcore

import (
	"time"
	"unsafe"

	"github.com/gbkmv/gbkmv/internal/value/canon"
)

// HashInt gives the element for an integer of any SQL type.
func HashInt(n int64) uint64 { return canon.Int(n) }

// HashFloat gives the element for a number. A whole number equals its integer,
// and a DECIMAL of up to 15 digits its nearest double.
func HashFloat(f float64) uint64 { return canon.Float(f) }

// HashString gives the element for text or bytes. The plain decimal spelling of
// an integer, of any size, equals that integer.
func HashString(s string) uint64 { return canon.Text(unsafe.Slice(unsafe.StringData(s), len(s))) }

// HashBool gives the element for a BOOLEAN.
func HashBool(b bool) uint64 { return canon.Bool(b) }

// HashTime gives the element for a timestamp. A date is its midnight in UTC.
func HashTime(t time.Time) uint64 { return canon.Moment(t.Unix(), int64(t.Nanosecond())) }

// HashTuple gives the element for a struct, from the elements of its fields.
func HashTuple(fields ...uint64) uint64 {
	h := canon.Tuples
	for _, field := range fields {
		h = canon.Word(h, field)
	}
	return h
}
