//go:build unix

package locate

import (
	"io"
	"os"
	"syscall"
)

// A descriptor is an open file that belongs to other code, which alone may close it.
type descriptor int

func (d descriptor) ReadAt(p []byte, offset int64) (n int, err error) {
	for n < len(p) {
		read, err := syscall.Pread(int(d), p[n:], offset+int64(n))
		if err != nil {
			return n, err
		}
		if read == 0 {
			return n, io.EOF
		}
		n += read
	}
	return n, nil
}

// HasOtherNames reports whether a file has more than one hard link.
func HasOtherNames(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Sys().(*syscall.Stat_t).Nlink > 1
}
