// Package inplace gives gbkmv's own packages ways into sketchcore that avoid the
// copies and allocations of its public API. Package sketchcore sets these
// variables, since only it can reach the fields.
package inplace

// Hashes returns the hashes of a *sketchcore.Sketch, ascending, in the sketch's
// own memory. The caller must not change them.
var Hashes func(sketch interface{ Hashes() []uint64 }) []uint64

// AppendSketch appends the stored sketch of some distinct hashes, which it
// overwrites. The sketch is built with plan, a *sketchcore.Plan, or with k if that
// pointer is nil.
var AppendSketch func(dst []byte, k int, plan interface{ ID() uint64 }, hashes []uint64) []byte
