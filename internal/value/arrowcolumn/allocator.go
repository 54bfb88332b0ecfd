package arrowcolumn

import (
	"fmt"

	"github.com/apache/arrow-go/v18/arrow/memory"
)

// A BoundedAllocator keeps a damaged length in Arrow data from asking for all the memory there is, which would kill
// the process. It panics instead, and Arrow's readers turn that into an error.
type BoundedAllocator struct {
	memory.GoAllocator
	// Limit bounds one buffer.
	Limit int64
	// Check, if set, hears of the size of each buffer, and refuses it by returning an error.
	Check func(size int64) error
}

// Allocate implements memory.Allocator.
func (a *BoundedAllocator) Allocate(size int) []byte {
	if int64(size) > a.Limit {
		panic(fmt.Errorf("a buffer claims %d bytes, and the limit is %d GiB", size, a.Limit>>30))
	}
	if a.Check != nil {
		if err := a.Check(int64(size)); err != nil {
			panic(err)
		}
	}
	return a.GoAllocator.Allocate(size)
}

// Reallocate implements memory.Allocator.
func (a *BoundedAllocator) Reallocate(size int, b []byte) []byte {
	if size <= cap(b) {
		return b[:size]
	}
	grown := a.Allocate(size)
	copy(grown, b)
	return grown
}
