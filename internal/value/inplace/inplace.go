// Package inplace lets gbkmv's own packages read a sketch's hashes without the
// copy that the public API makes.
package inplace

// Hashes returns the hashes of a *sketchcore.Sketch, ascending, in the sketch's
// own memory. The caller must not change them.
//
// Package sketchcore sets it, since only that package can reach the field.
var Hashes func(sketch interface{ Hashes() []uint64 }) []uint64
