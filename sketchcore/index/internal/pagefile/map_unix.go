//go:build unix

package pagefile

import (
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"sync"
	"syscall"
)

// Map returns the contents of f, memory-mapped if its file system allows.
// Closing the result closes f.
func Map(f *os.File, size int64) File {
	data, err := syscall.Mmap(int(f.Fd()), 0, int(size), syscall.PROT_READ, syscall.MAP_SHARED)
	if err != nil {
		return f
	}
	return &mapping{file: f, data: data}
}

type mapping struct {
	mu   sync.RWMutex // keeps Close from unmapping under a read
	file *os.File
	data []byte
}

func (m *mapping) ReadAt(p []byte, off int64) (n int, err error) {
	m.mu.RLock()
	defer m.mu.RUnlock()
	if m.data == nil {
		return 0, os.ErrClosed
	}
	// Touching a mapped page beyond the end of the file raises SIGBUS. Asking
	// for the size avoids the signal, which a host such as a JVM may have taken
	// over; the recovery covers a truncation between the question and the copy.
	shrunk := func() error { return fmt.Errorf("%w: the file shrank while it was open", ErrTruncated) }
	var stat syscall.Stat_t
	if syscall.Fstat(int(m.file.Fd()), &stat) == nil && stat.Size < int64(len(m.data)) {
		return 0, shrunk()
	}
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if recover() != nil {
			n, err = 0, shrunk()
		}
	}()
	n = copy(p, m.data[min(off, int64(len(m.data))):])
	if n < len(p) {
		return n, io.EOF
	}
	return n, nil
}

func (m *mapping) Close() error {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.data == nil {
		return nil
	}
	err := syscall.Munmap(m.data)
	m.data = nil
	if closeErr := m.file.Close(); err == nil {
		err = closeErr
	}
	return err
}
