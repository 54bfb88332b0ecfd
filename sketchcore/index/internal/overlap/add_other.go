//go:build !amd64 || purego

package overlap

var useVectors = false

func addSevenAVX2(*uint64, int, int, *[7]*uint64) { panic("overlap: no vector kernel") }
