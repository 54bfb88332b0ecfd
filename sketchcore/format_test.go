package sketchcore

import (
	"bytes"
	"errors"
	"flag"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"
)

var create = flag.Bool("create", false, "write the golden files that do not exist yet")

func TestTinySketchByteByByte(t *testing.T) {
	// Hashes 3 and 9 below a limit of 15: two low bits each (3 and 1), then bits
	// 0+0 and 1+2 of the upper section.
	want := []byte("GBKS\x01" + "\x0d" + // magic, version, length
		"\x01\x02" + "\x0f\x00\x00\x00\x00\x00\x00\x00" + "\x02" + // kind, k, limit, count
		"\x97\x00") // 0 1001 01 11
	if got := withK(t, 2, 9, 16, 3, 99).Bytes(); !bytes.Equal(got[:len(got)-4], want) {
		t.Errorf("got %q", got)
	}
}

func goldenContents(t testing.TB) map[string][]byte {
	plan := mustPlan(t, integers(0, 12), everything/8)
	kinds := []uint64{
		HashInt(-1), HashFloat(0.1), HashFloat(1e30), HashString(""), HashString("naïve text of more than thirty-two bytes"),
		HashBool(true), HashTime(time.Unix(1e9, 0)), HashTime(time.Unix(1e9, 1)), HashTuple(HashInt(1), HashString("a")),
	}
	return map[string][]byte{
		"empty.sketch":   new(Sketch).Bytes(),
		"exact.sketch":   withK(t, DefaultK, kinds...).Bytes(),
		"sampled.sketch": withK(t, 64, integers(0, 10000)...).Bytes(),
		"planned.sketch": withPlan(plan, integers(3, 300)...).Bytes(),
		"buffered.plan":  plan.Bytes(),
	}
}

func reencode(data []byte, asPlan bool) ([]byte, error) {
	if asPlan {
		p, err := ParsePlan(data)
		if err != nil {
			return nil, err
		}
		return p.Bytes(), nil
	}
	s, err := ParseSketch(data)
	if err != nil {
		return nil, err
	}
	return s.Bytes(), nil
}

// The golden files stand for what users have stored. They never change.
func TestGoldenFiles(t *testing.T) {
	for name, want := range goldenContents(t) {
		path := filepath.Join("testdata", "v1", name)
		if _, err := os.Stat(path); err != nil && *create {
			if err := os.WriteFile(path, want, 0o644); err != nil {
				t.Fatal(err)
			}
		}
		stored, err := os.ReadFile(path)
		if err == nil {
			stored, err = reencode(stored, filepath.Ext(name) == ".plan")
		}
		if err != nil || !bytes.Equal(stored, want) {
			t.Errorf("%s no longer stands for the same set: %v", name, err)
		}
	}
}

func TestEveryTruncationAndBitFlipIsRefused(t *testing.T) {
	for name, data := range goldenContents(t) {
		asPlan := filepath.Ext(name) == ".plan"
		for n := 1; n < len(data); n++ {
			if _, err := reencode(data[:n], asPlan); !errors.Is(err, ErrDamaged) {
				t.Fatalf("%s cut to %d bytes: %v", name, n, err)
			}
		}
		for bit := range 8 * len(data) {
			flipped := bytes.Clone(data)
			flipped[bit/8] ^= 1 << (bit % 8)
			want := ErrDamaged
			if bit < 32 {
				want = ErrForeign
			} else if bit > 32 && bit < 40 {
				want = ErrVersion
			}
			if _, err := reencode(flipped, asPlan); !errors.Is(err, want) {
				t.Fatalf("%s with bit %d flipped: %v", name, bit, err)
			}
		}
	}
}

// The fuzzer varies the body and the frame is made right, so that it gets past
// the checksum. Whatever is accepted must be canonical and safe to use.
func FuzzParse(f *testing.F) {
	for _, data := range goldenContents(f) {
		body, _ := unframe(string(data[:4]), data)
		f.Add(body)
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		_, _ = ParseSketch(body)
		for _, magic := range []string{sketchMagic, planMagic} {
			data := frame(magic, slices.Clone(body), 0)
			if again, err := reencode(data, magic == planMagic); err == nil && !bytes.Equal(again, data) {
				t.Fatalf("%x is accepted, but written as %x", data, again)
			}
		}
		s, err := ParseSketch(frame(sketchMagic, slices.Clone(body), 0))
		if err != nil {
			return
		}
		c := compare(t, s, s)
		lower, upper, _ := c.Bounds(0.95)
		c.PaperContainment()
		if merged, err := Merge(s, s); err != nil || !bytes.Equal(merged.Bytes(), s.Bytes()) || !(lower >= 0 && upper == 1) {
			t.Fatalf("bounds %v to %v, merge %v", lower, upper, err)
		}
	})
}
