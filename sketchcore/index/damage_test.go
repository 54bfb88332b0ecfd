package index

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gbkmv/gbkmv/sketchcore/index/internal/pagefile"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/search"
)

func TestEveryDamageIsNamed(t *testing.T) {
	file := must(os.ReadFile("testdata/sampled-v1.gbkmv"))
	want := find(must(fromBytes(file)), goldenQueries[1], 0.4)
	check := func(what string, damaged []byte, cause error) {
		ix, err := fromBytes(damaged)
		if err == nil {
			if got, err := ix.Search(goldenQueries[1], SearchOptions{Threshold: 0.4}); err == nil && !slices.Equal(got, want) {
				t.Fatalf("%s gives wrong matches", what)
			}
			err = ix.Verify()
		}
		if !errors.Is(err, cause) {
			t.Fatalf("%s gives %v, not %v", what, err, cause)
		}
	}
	for at := range file {
		check(fmt.Sprint("cutting at ", at), file[:at], ErrTruncated)
		file[at] ^= 1 << (at % 8)
		check(fmt.Sprint("a flipped bit at ", at), file, ErrCorrupt)
		file[at] ^= 1 << (at % 8)
	}
	check("a longer file", append(slices.Clone(file), 0), ErrCorrupt)
	check("Parquet", []byte("PAR1"+strings.Repeat("x", 100)), ErrForeign)
	check("a short text", []byte("a,b\n"), ErrForeign)
	newer := slices.Clone(file)
	newer[8] = pagefile.Version + 1
	binary.LittleEndian.PutUint32(newer[24:], crc32.Checksum(newer[:24], crc32.MakeTable(crc32.Castagnoli)))
	check("the next version", newer, ErrNewer)
	if _, err := Open(t.TempDir()); !errors.Is(err, ErrForeign) {
		t.Errorf("a folder gives %v", err)
	}
}

// goldenBodies returns the bodies of the golden files, each after a byte for its version.
func goldenBodies() (bodies [][]byte) {
	for _, path := range must(filepath.Glob("testdata/*.gbkmv")) {
		file := must(os.ReadFile(path))
		body := must(pagefile.NewReader(bytes.NewReader(file), int64(len(file))))
		bodies = append(bodies, append([]byte{byte(body.Version)}, must(io.ReadAll(io.NewSectionReader(body, 0, body.Size())))...))
	}
	return bodies
}

// useBody frames a body afresh, since the checksums would stop nearly every
// mutation. Whatever then opens must search, and if thorough also join and
// update, without a panic.
func useBody(t *testing.T, body []byte, thorough bool) {
	if len(body) == 0 {
		return
	}
	var file bytes.Buffer
	must(0, pagefile.Write(&file, 2-int(body[0]%2), bytes.NewReader(body[1:]), int64(len(body)-1)))
	ix, err := fromBytes(file.Bytes())
	for _, table := range []bool{false, true} {
		if err == nil && ix.reader.Records() < 1000 {
			ix.reader = search.NewReader(ix.reader.File)
			ix.reader.UseTable(table)
			_, err = ix.Search(slices.Concat(queriesFor("")...), SearchOptions{Threshold: 0.1, HighRecall: true})
		}
	}
	if err == nil && thorough && ix.reader.Records() < 1000 {
		_, err = answers(t, ix, goldenQueries...)
		if err == nil && !ix.reader.Complete() {
			_, _ = tryBuild(t, nil, Options{Base: []*Index{ix}})
		}
	}
	if err != nil && !errors.Is(err, ErrCorrupt) {
		t.Error(err)
	}
}

func TestDamageBehindGoodChecksums(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for _, body := range goldenBodies() {
		for round := range 150 {
			// Half of the damage falls at the end, where the manifest is.
			at, bit := len(body)-1-random.IntN(min(len(body), 100+round%2*len(body))), byte(1)<<random.IntN(8)
			body[at] ^= bit
			useBody(t, body, round%50 < 2)
			body[at] ^= bit
		}
	}
}

func FuzzBody(f *testing.F) {
	for _, body := range goldenBodies() {
		f.Add(body, uint16(0), byte(0))
	}
	f.Fuzz(func(t *testing.T, body []byte, fromEnd uint16, flip byte) {
		body = slices.Clone(body)
		if len(body) > 0 {
			body[len(body)-1-int(fromEnd)%len(body)] ^= flip
		}
		useBody(t, body, (int(fromEnd)+int(flip))%32 == 31)
	})
}

func FuzzFile(f *testing.F) {
	f.Add(must(os.ReadFile("testdata/empty-v1.gbkmv")))
	f.Fuzz(func(t *testing.T, file []byte) {
		_, err := fromBytes(file)
		if err != nil && !slices.ContainsFunc([]error{ErrForeign, ErrNewer, ErrTruncated, ErrCorrupt}, func(e error) bool { return errors.Is(err, e) }) {
			t.Error(err)
		}
	})
}
