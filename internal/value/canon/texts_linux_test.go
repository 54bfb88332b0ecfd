package canon

import (
	"bytes"
	"os"
	"syscall"
	"testing"
)

func TestTextsReadsNothingBeyondAString(t *testing.T) {
	size := os.Getpagesize()
	pages, err := syscall.Mmap(-1, 0, 3*size, syscall.PROT_NONE, syscall.MAP_ANON|syscall.MAP_PRIVATE)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = syscall.Munmap(pages) }()
	page := pages[size : 2*size]
	if err := syscall.Mprotect(page, syscall.PROT_READ|syscall.PROT_WRITE); err != nil {
		t.Fatal(err)
	}
	copy(page, bytes.Repeat([]byte("some words "), size))
	var texts [][]byte
	for i := range 600 {
		length := i * 37 % 600 // so that neighbours end after different numbers of stripes
		texts = append(texts, page[:length], page[size-length:])
	}
	for k := Plain; k <= Best; k++ {
		got := make([]uint64, len(texts))
		k.Texts(got, views(texts))
		for i, text := range texts {
			if got[i] != Text(text) {
				t.Fatalf("%s differs on %d bytes", k, len(text))
			}
		}
	}
}
