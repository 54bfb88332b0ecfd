//go:build !purego

package overlap

import "golang.org/x/sys/cpu"

var useVectors = cpu.X86.HasAVX2

// addSevenAVX2 is Counter.addSeven, for a positive multiple of lanes words.
//
//go:noescape
func addSevenAVX2(planes *uint64, words, depth int, in *[7]*uint64)
