//go:build !unix

package locate

import "errors"

// A descriptor is never found on a system without /dev/fd.
type descriptor int

func (descriptor) ReadAt([]byte, int64) (int, error) { return 0, errors.ErrUnsupported }

// HasOtherNames does not count hard links here.
func HasOtherNames(string) bool { return false }
