package index

import (
	"bytes"
	"slices"
	"sync/atomic"
	"testing"
)

type countedFile struct {
	*bytes.Reader
	reads atomic.Int64
}

func (f *countedFile) ReadAt(p []byte, offset int64) (int, error) {
	f.reads.Add(1)
	return f.Reader.ReadAt(p, offset)
}

func TestSlowFilesAnswerAlikeWithFewerReads(t *testing.T) {
	p := nearCopies(2500, 300, 400, 0)
	for key := range p {
		p[key] = append(p[key], hashes(1<<40+len(p[key])%7)...) // for long lists
	}
	var cache PageCache // one name for both files, as if the first were rewritten
	for _, options := range []Options{budget("exact"), budget("0.4")} {
		data := must(tryBuild(t, p, options))
		if len(data) <= 1<<20 {
			t.Fatalf("%d bytes would be read whole", len(data))
		}
		plainFile, slowFile := &countedFile{Reader: bytes.NewReader(data)}, &countedFile{Reader: bytes.NewReader(data)}
		ix := must(Read(plainFile, plainFile.Size()))
		ask := func() (reads int64) {
			before := slowFile.reads.Load()
			slow := must(cache.Read("name", slowFile, slowFile.Size()))
			for _, key := range p.queries(3) {
				for _, o := range []SearchOptions{{Threshold: 0.3}, {Top: 20}} {
					if got := must(slow.Search(p[key], o)); len(got) == 0 || !slices.Equal(got, must(ix.Search(p[key], o))) {
						t.Fatalf("%v with %+v: %v", key, o, got)
					}
				}
			}
			return slowFile.reads.Load() - before
		}
		if first, again := ask(), ask(); 3*first > plainFile.reads.Load() || again != 1 {
			t.Errorf("%d reads and then %d, against %d", first, again, plainFile.reads.Load())
		}
	}
}
