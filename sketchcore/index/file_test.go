package index

import (
	"bytes"
	"encoding/binary"
	"errors"
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/gbkmv/gbkmv/sketchcore"
	"github.com/gbkmv/gbkmv/sketchcore/index/internal/pagefile"
)

var rewrite = flag.Bool("rewrite", false, "write the golden files that are missing")

// answers spells all that an index says, or returns the first error.
func answers(t testing.TB, ix *Index, queries ...[]uint64) (string, error) {
	var out strings.Builder
	info := ix.Info()
	fmt.Fprintln(&out, info.Records, info.Elements, info.KeyType, info.Layout, info.Exact, info.Budget, info.Buffer, info.Quality.Queries)
	for _, query := range queries {
		matches, err := ix.Search(query, SearchOptions{Threshold: 0.4, Top: 5})
		if err != nil {
			return "", err
		}
		for _, m := range matches {
			fmt.Fprintf(&out, "%v %.4f %.4f %.4f %d; ", m.Key, m.Containment, m.Lower, m.Upper, m.Size)
		}
		out.WriteString("\n")
	}
	pairs := 0
	for _, err := range ix.Join(t.Context(), JoinOptions{SearchOptions{Threshold: 0.8, Top: 2}, 1}) {
		if err != nil {
			return "", err
		}
		pairs++
	}
	fmt.Fprintln(&out, pairs, "pairs")
	return out.String(), nil
}

var goldenQueries = [][]uint64{hashes(3, 4, 5, 6), hashes(3, 5, 8, 13, 21, 34, 55, 89), hashes(10, 20, 30, 40, 50, 60, 70)}

// queriesFor adds, for the later files, queries that depend on what version 2 brought.
func queriesFor(name string) [][]uint64 {
	if strings.Contains(name, "-v1") {
		return goldenQueries
	}
	family := make([]int, 120)
	for i := range family {
		family[i] = -1 - i
	}
	return append(slices.Clone(goldenQueries), hashes(family...), append(hashes(-5, 1<<50), sketchcore.HashFloat(-2.75), sketchcore.HashString("a")))
}

// Files that were once written must be read, and give the same answers, for ever.
// A build may come to choose better, so none is compared with today's.
func TestGoldenFiles(t *testing.T) {
	if *rewrite {
		p, texts := dataShape{300, 10, 300, 5000}.draw(1, -20), plain{}
		for key, record := range (dataShape{140, 0, 9, 60}).draw(2, 0) {
			texts[TextKey(fmt.Sprint("table.c", key))] = record
		}
		texts[TextKey("mixed")] = append(hashes(3, 4, -5, 1<<50), sketchcore.HashFloat(-2.75), sketchcore.HashString("a"))
		signed := nearCopies(300, 100, 200, 0)
		paper := budget("0.05")
		paper.Layout, paper.Buffer = Paper, new(16)
		for name, file := range map[string][]byte{
			"signed-v2": must(tryBuild(t, signed, budget("1KB"))),
			"exact-v2":  must(tryBuild(t, texts, Options{})), "sampled-v2": must(tryBuild(t, p, Options{TargetF1: 0.6, KeyType: "SMALLINT"})),
			"paper-v2": must(tryBuild(t, p, paper)), "empty-v2": must(tryBuild(t, nil, Options{})),
		} {
			if _, err := os.Stat("testdata/" + name + ".gbkmv"); err != nil {
				must(0, os.WriteFile("testdata/"+name+".gbkmv", file, 0o644))
				must(0, os.WriteFile("testdata/"+name+".txt", []byte(must(answers(t, must(fromBytes(file)), queriesFor(name)...))), 0o644))
			}
		}
	}
	paths := must(filepath.Glob("testdata/*.gbkmv"))
	if len(paths) < 9 {
		t.Fatalf("the golden files are missing: %v", paths)
	}
	for _, path := range paths {
		ix := must(Open(path))
		want := string(must(os.ReadFile(strings.TrimSuffix(path, "gbkmv") + "txt")))
		if got, err := answers(t, ix, queriesFor(path)...); got != want || errors.Join(err, ix.Verify(), ix.Close()) != nil {
			t.Errorf("%s: %v\n%s", path, err, got)
		}
	}
}

// The body, in version 1, of an index of {7: {a}, 9: {a, b}}, spelled from FORMAT.md.
func TestTinyIndexBitByBit(t *testing.T) {
	const a, b = 0x10 << 56, 0x13 << 56
	elements := stream(
		"0100000 11 0",            // the step from fingerprint 0x10 to 0x13
		"0000000 0",               // no reaches
		"1000000 1 1 000000 01 1", // lengths 2 and 1; a's list is every record
		"1",                       // b's is record 1
	)
	records := stream(
		"1000000 1 1 000000 1 01", "00000000", "0000000 0", // sizes 1 and 2, with no residuals
		"1100000 111 0", "0100000 01 0", // key 7, and a step of 2
	)
	fixed := make([]byte, 8+8+1+1+14*8+7*8+5*8)
	fixed[8], fixed[130], fixed[146] = 0xff, 2, 3 // the limit, the kept elements, their postings
	manifest := append(fixed, stream(
		"00010000", "1", // a width of 8, and the default budget
		"1", "1 011 00100 011 1", "1", // one tier of 2 records and 3 elements; nothing heavy
		"1010000 00001 0", "1100000 101 0", "1100000 101 0", // a block from 0x10, whose 5 bytes are all head
		"00101", "1100000 111 0", // 7 bytes of records from offset 5
	)...)
	body := binary.LittleEndian.AppendUint32(slices.Concat(elements, records, manifest), uint32(len(manifest)))
	var file bytes.Buffer
	must(0, pagefile.Write(&file, 1, bytes.NewReader(body), int64(len(body))))
	got := find(must(fromBytes(file.Bytes())), []uint64{a, b}, 0.1)
	if want := []Match{{IntKey(9), 1, 1, 1, 2, false}, {IntKey(7), 0.5, 0.5, 0.5, 1, false}}; !slices.Equal(got, want) {
		t.Errorf("got %+v", got)
	}
}

type countingReader struct {
	io.ReaderAt
	bytes atomic.Int64
}

func (r *countingReader) ReadAt(p []byte, off int64) (int, error) {
	r.bytes.Add(int64(len(p)))
	return r.ReaderAt.ReadAt(p, off)
}

func TestOneQueryReadsLittle(t *testing.T) {
	p := dataShape{20_000, 8, 30, 1 << 30}.draw(1, 0)
	file := must(tryBuild(t, p, Options{}))
	r := &countingReader{ReaderAt: bytes.NewReader(file)}
	query := p[IntKey(9)]
	if got := find(must(Read(r, int64(len(file)))), query, 0.5); !slices.Equal(got, p.search(query, 0.5)) || r.bytes.Load() > int64(len(file)/5) {
		t.Errorf("%d matches from %d of %d bytes", len(got), r.bytes.Load(), len(file))
	}
}

func writeFile(t *testing.T, p plain, path string) {
	b := must(NewBuilder(Options{}))
	for key, record := range p {
		must(0, b.Add(key, record...))
	}
	must(b.WriteFile(t.Context(), path))
}

func TestFileChangesUnderAReader(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows does not replace an open file")
	}
	old, next := baskets.draw(1, 0), baskets.draw(2, 0)
	query := old[IntKey(1)]
	other := must(tryBuild(t, next, Options{}))
	for cause, change := range map[error]func(path string){
		nil:          func(path string) { writeFile(t, next, path) },
		ErrTruncated: func(path string) { must(0, os.Truncate(path, 100)) },
		ErrCorrupt:   func(path string) { must(0, os.WriteFile(path, slices.Concat(other, other), 0o644)) },
	} {
		path := filepath.Join(t.TempDir(), "x.gbkmv")
		writeFile(t, old, path)
		ix := must(Open(path))
		before := ix.Changed()
		change(path)
		got, err := ix.Search(query, SearchOptions{Threshold: 0.5})
		if !errors.Is(err, cause) || err == nil && !slices.Equal(got, old.search(query, 0.5)) || before || !ix.Changed() {
			t.Errorf("want %v, got %d matches and %v", cause, len(got), err)
		}
		must(0, ix.Close())
		if ix.Verify() == nil {
			t.Error("a closed index was read")
		}
	}
}

func TestAttachment(t *testing.T) {
	p, data := dataShape{300, 10, 300, 5000}.draw(1, 0), make([]byte, 300_000)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	b := must(NewBuilder(budget("0.1")))
	for key, record := range p {
		must(0, b.Add(key, record...))
	}
	b.Attach(data)
	var file bytes.Buffer
	info := must(b.Write(t.Context(), &file))
	r := &countingReader{ReaderAt: bytes.NewReader(file.Bytes())}
	ix, part := must(Read(r, info.Bytes)), make([]byte, 50)
	must(ix.Attachment().ReadAt(part, 123_456))
	if !bytes.Equal(part, data[123_456:][:50]) || r.bytes.Load() > 20_000 || !bytes.Equal(must(io.ReadAll(ix.Attachment())), data) {
		t.Errorf("the attachment differs, or a part of it took %d bytes to read", r.bytes.Load())
	}
	bare := build(t, p, budget("0.1"))
	if got := ix.Info(); got != info || got.Quality != bare.Info().Quality || got.ListBytes != bare.Info().ListBytes {
		t.Errorf("the attachment changed the index: %+v", got)
	}
	for _, other := range []*Index{bare, build(t, nil, Options{Base: []*Index{ix}}), must(fromBytes(must(os.ReadFile("testdata/exact-v1.gbkmv"))))} {
		if size := other.Attachment().Size(); size != 0 {
			t.Errorf("an attachment of %d bytes came from nowhere", size)
		}
	}
	file.Bytes()[file.Len()/2] ^= 1
	if _, err := io.ReadAll(ix.Attachment()); !errors.Is(err, ErrCorrupt) || !errors.Is(ix.Verify(), ErrCorrupt) {
		t.Errorf("a damaged attachment gives %v", err)
	}
}

// The dictionary of an exact index of {7: {a, c}, 9: {a, b}}, where b is the
// integer 5, spelled from FORMAT.md.
func TestTinyDictionaryOfVersion2(t *testing.T) {
	b := sketchcore.HashInt(5)
	a, c := b-100, b+3
	want := stream(
		"1000000", "10", // one of the two later elements is spelled: the first
		"0000000 0", "0110000 101111 0", "10", // its form is 0; 5 has 61 leading zeros, and then the bits 01
		"0100000 11 0",              // the step from b to c
		"0000000 0",                 // no reaches
		"1000000 1 1 000000 01 1 1", // lengths 2, 1 and 1
		"0000000 0",                 // each list ends in tier 0
		"1", "1", "0",               // a's and b's end with record 1, and c's with record 0
	)
	ix := build(t, plain{IntKey(7): {a, c}, IntKey(9): {a, b}}, Options{})
	if got := must(io.ReadAll(io.NewSectionReader(ix.reader.Body, 0, ix.reader.RecordBlocks[0]))); !bytes.Equal(got, want) {
		t.Errorf("got %08b, want %08b", got, want)
	}
}

// stream packs bits that are spelled in the order in which they are read.
func stream(fields ...string) (out []byte) {
	for i, bit := range strings.ReplaceAll(strings.Join(fields, ""), " ", "") {
		if i%8 == 0 {
			out = append(out, 0)
		}
		out[i/8] |= byte(bit-'0') << (i % 8)
	}
	return out
}
