// Package state keeps what was counted of each file in a folder, so that a later run reads only what has changed.
//
// It is a cache. An entry is a file that is named for a hash of all that its content depends on, this build of gbkmv
// included, so a stale one is never asked for. It appears by a rename and ends in a checksum, so runs need no lock, and
// one that is damaged counts as missing. No failure to read or write an entry fails a run.
package state

import (
	"bufio"
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"runtime/debug"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/cespare/xxhash/v2"

	"github.com/gbkmv/gbkmv/internal/partial"
	"github.com/gbkmv/gbkmv/internal/source/locate"
	"github.com/gbkmv/gbkmv/internal/version"
)

const (
	// format changes with the meaning of any entry.
	format = 3
	// freeBytes is what the folder may hold beyond the size of the files that are read.
	freeBytes = 1 << 30
	// lifetime is how long an entry stays without being used.
	lifetime = 30 * 24 * time.Hour
)

var isEntry = regexp.MustCompile(`^[0-9a-f]{32}\.state$`)

// A Folder is the state as one run sees it. It is safe for concurrent use.
type Folder struct {
	path   string
	build  string
	opened time.Time
	warn   func(problem string)

	// limit bounds the bytes of all entries, and used adds up those that this run has read or written.
	limit, used atomic.Int64
	failure     atomic.Pointer[error] // the first, in writing
	touched     sync.Map              // the names of the entries in used
	byPath      sync.Map              // a func() string for each path, which gives its stamp

	mutex sync.Mutex
	files map[string][]*file // by stamp
}

// Open makes the folder if need be. reader is the version of what reads the files, beside gbkmv. Close calls warn if
// something could not be kept.
func Open(path, reader string, warn func(problem string)) *Folder {
	f := &Folder{path: path, build: fmt.Sprintln(format, version.String, reader), opened: time.Now(), warn: warn, files: map[string][]*file{}}
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, setting := range info.Settings {
			if setting.Key == "vcs.revision" {
				f.build += setting.Value
			}
		}
	}
	f.limit.Store(freeBytes)
	f.fail(os.MkdirAll(path, 0o700))
	return f
}

func (f *Folder) fail(err error) {
	if err != nil {
		f.failure.CompareAndSwap(nil, &err)
	}
}

// digest is equal only for equal lists.
func digest(texts ...string) string {
	h := sha256.New()
	for _, text := range texts {
		h.Write(binary.AppendUvarint(nil, uint64(len(text))))
		_, _ = io.WriteString(h, text)
	}
	return hex.EncodeToString(h.Sum(nil)[:16])
}

// name is that of the entry under a key.
func (f *Folder) name(key ...string) string { return digest(f.build, digest(key...)) + ".state" }

// An entry is frames, each its length (8 bytes) and its bytes, and then the xxHash of its name and of all those.

// read hands each frame of an entry to take, and reports whether the entry is there and whole. If not, it hands on none.
func (f *Folder) read(name string, take func(frame []byte) error) (isThere bool, err error) {
	path := filepath.Join(f.path, name)
	info, err := os.Lstat(path)
	if err != nil || !info.Mode().IsRegular() || !isOwn(info) {
		return false, nil //nolint:nilerr // it is made again
	}
	file, err := os.Open(path)
	if err != nil {
		return false, nil //nolint:nilerr // likewise
	}
	defer file.Close()
	size, isWhole := verify(file, name)
	if !isWhole {
		return false, nil
	}
	f.use(name, info)
	r := bufio.NewReader(io.NewSectionReader(file, 0, size))
	var frame []byte
	for size > 0 && err == nil {
		var length int64
		if err = binary.Read(r, binary.LittleEndian, &length); err != nil || length < 0 || length > size {
			return true, fmt.Errorf("%s changed while it was being read", path)
		}
		size -= 8 + length
		frame = slices.Grow(frame[:0], int(length))[:length]
		if _, err = io.ReadFull(r, frame); err == nil {
			err = take(frame)
		}
	}
	return true, err
}

// use keeps an entry from being removed for its age, or for room.
func (f *Folder) use(name string, info os.FileInfo) {
	if _, isCounted := f.touched.LoadOrStore(name, true); !isCounted {
		f.used.Add(info.Size())
		if time.Since(info.ModTime()) > time.Hour {
			_ = os.Chtimes(filepath.Join(f.path, name), time.Time{}, time.Now())
		}
	}
}

// verify returns the size of an entry's frames.
func verify(file *os.File, name string) (size int64, isWhole bool) {
	end, err := file.Seek(-8, io.SeekEnd)
	var stored uint64
	if err != nil || binary.Read(file, binary.LittleEndian, &stored) != nil {
		return 0, false
	}
	sum := xxhash.New()
	_, _ = sum.WriteString(name)
	_, err = io.CopyBuffer(sum, io.NewSectionReader(file, 0, end), make([]byte, min(end+1, 256<<10)))
	return end, err == nil && sum.Sum64() == stored
}

// get returns the one frame of an entry, or nil.
func (f *Folder) get(name string) (value []byte) {
	if _, err := f.read(name, func(frame []byte) error {
		value = slices.Clone(frame)
		return nil
	}); err != nil {
		return nil
	}
	return value
}

func (f *Folder) put(name string, value []byte) {
	w := &writer{folder: f, name: name}
	w.add(value)
	w.end(true)
}

// A writer makes one entry.
type writer struct {
	folder  *Folder
	name    string
	file    *os.File
	release func()
	sum     *xxhash.Digest
	bytes   int64
	err     error
}

var errFull = errors.New("the state has reached its limit, which is 1 GiB more than the size of the sources")

func (w *writer) write(data []byte) {
	if w.file == nil && w.err == nil {
		w.file, w.release, w.err = partial.Create(w.folder.path, 0o600)
		w.sum = xxhash.New()
		_, _ = w.sum.WriteString(w.name)
	}
	if w.err != nil {
		return
	}
	w.bytes += int64(len(data))
	if w.folder.used.Add(int64(len(data))) > w.folder.limit.Load() {
		w.err = errFull
		return
	}
	_, _ = w.sum.Write(data)
	_, w.err = w.file.Write(data)
}

func (w *writer) add(frame []byte) {
	w.write(binary.LittleEndian.AppendUint64(nil, uint64(len(frame))))
	w.write(frame)
}

// end gives the entry its name if it is to be kept, and otherwise removes it.
func (w *writer) end(keeps bool) {
	if keeps {
		w.write(nil) // an entry may have no frames
		w.write(binary.LittleEndian.AppendUint64(nil, w.sum.Sum64()))
	}
	if w.file != nil {
		defer w.release()
		w.err = cmp.Or(w.err, w.file.Close())
	}
	if keeps && w.err == nil {
		w.err = os.Rename(w.file.Name(), filepath.Join(w.folder.path, w.name))
	}
	if keeps && w.err == nil {
		w.folder.touched.Store(w.name, true)
		return
	}
	w.folder.fail(w.err)
	w.folder.used.Add(-w.bytes)
	if w.file != nil {
		_ = os.Remove(w.file.Name())
	}
}

// Close removes what killed runs have left, and the entries that are too old or do not fit, the least recently used first.
func (f *Folder) Close() {
	partial.Sweep(f.path)
	failure := f.failure.Load()
	if failure != nil {
		f.warn(fmt.Sprintf("not all counts could be kept, so the next run reads more: %v", locate.WithoutPath(*failure)))
	}
	all, _ := os.ReadDir(f.path)
	var others []os.FileInfo
	for _, entry := range all {
		if _, isUsed := f.touched.Load(entry.Name()); isUsed || !isEntry.MatchString(entry.Name()) {
			continue
		}
		if info, err := entry.Info(); err == nil {
			others = append(others, info)
		}
	}
	slices.SortFunc(others, func(a, b os.FileInfo) int { return b.ModTime().Compare(a.ModTime()) })
	room := f.limit.Load() - f.used.Load()
	for _, info := range others {
		if room -= info.Size(); room < 0 || time.Since(info.ModTime()) > lifetime {
			_ = os.Remove(filepath.Join(f.path, info.Name()))
		}
	}
}
