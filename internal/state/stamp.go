package state

import (
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/cespare/xxhash/v2"
)

// A file's stamp is a hash of its content. So that it is not read on every run, the stamp is kept under the file's
// status: its size, its inode, and the times at which it and the inode last changed. A file system's clock may tick
// only every second or two, so a file that has just changed can change again under the same status. The stamp of such a
// file is not kept.
const coarsestTick = 2 * time.Second

// A file is one that has been stamped.
type file struct {
	path, status, stamp  string
	isDatabase, isRecent bool
	changed              time.Time
	bytes                int64
}

// Stamp implements driver.Memory. It stamps a path once.
func (f *Folder) Stamp(path string, isDatabase bool) string {
	once, _ := f.byPath.LoadOrStore(path, sync.OnceValue(func() string {
		own := look(path, isDatabase)
		// Something may have been read from a file before it changed during this run.
		if own == nil || own.changed.After(f.opened) && own.changed.Before(time.Now()) || isDatabase && own.isRecent {
			return ""
		}
		name := f.name("stamp", own.status)
		if isDatabase {
			own.stamp = digest(own.status)
		} else if !own.isRecent {
			own.stamp = string(f.get(name))
		}
		if own.stamp == "" {
			own.stamp = hashOf(path)
			if own.stamp != "" && !own.isRecent && own.isUnchanged() {
				f.put(name, []byte(own.stamp))
			}
		}
		f.limit.Add(own.bytes)
		f.mutex.Lock()
		defer f.mutex.Unlock()
		f.files[own.stamp] = append(f.files[own.stamp], own)
		return own.stamp
	}))
	return once.(func() string)()
}

// look returns nil for anything but a regular file.
func look(path string, isDatabase bool) *file {
	own := &file{path: path, isDatabase: isDatabase}
	paths := []string{path}
	if isDatabase {
		paths = append(paths, path+"-wal", path+".wal")
	}
	for i, path := range paths {
		info, err := os.Stat(path)
		if i == 0 && (err != nil || !info.Mode().IsRegular()) {
			return nil
		} else if err != nil || i > 0 && info.Size() == 0 { // a reader may make an empty log
			continue
		}
		inode, changed, isKnown := inodeOf(path)
		own.status += fmt.Sprintln(inode, info.Size(), info.ModTime().UnixNano(), changed.UnixNano())
		own.isRecent = own.isRecent || !isKnown || time.Since(changed) < coarsestTick
		own.bytes += info.Size()
		if changed.After(own.changed) {
			own.changed = changed
		}
	}
	return own
}

// hashOf is "" for a file that cannot be read.
func hashOf(path string) string {
	content, err := os.Open(path)
	if err != nil {
		return ""
	}
	defer content.Close()
	sum := xxhash.New()
	size, err := io.Copy(sum, content)
	if err != nil {
		return ""
	}
	return fmt.Sprintf("%x-%d", sum.Sum64(), size)
}

func (own *file) isUnchanged() bool {
	now := look(own.path, own.isDatabase)
	return now != nil && now.status == own.status && (!own.isRecent || hashOf(own.path) == own.stamp)
}

// stamped lists the files with some stamps.
func (f *Folder) stamped(stamps []string) (files []*file) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	for _, stamp := range stamps {
		if stamp != "" {
			files = append(files, f.files[stamp]...)
		}
	}
	return files
}

// firstChanged returns a file that no longer has its stamp, or nil.
func (f *Folder) firstChanged(stamps []string) *file {
	for _, own := range f.stamped(stamps) {
		if !own.isUnchanged() {
			return own
		}
	}
	return nil
}

// Recall implements driver.Memory.
func (f *Folder) Recall(stamps []string, key string) []byte {
	if slices.Contains(stamps, "") {
		return nil
	}
	return f.get(f.name("source", strings.Join(stamps, " "), key))
}

// Keep implements driver.Memory.
func (f *Folder) Keep(stamps []string, key string, value []byte) {
	if !slices.Contains(stamps, "") && f.firstChanged(stamps) == nil {
		f.put(f.name("source", strings.Join(stamps, " "), key), value)
	}
}
