package capi

import (
	"runtime"
	"testing"
	"unsafe"
)

func TestWhichHostsAreTested(t *testing.T) {
	for _, c := range []struct {
		version, system, processor string
		want                       bool
	}{
		{"v1.5.6", "linux", "amd64", true},
		{"v1.5.12", "linux", "amd64", true},
		{"v2.0.0", "linux", "amd64", true},
		{"v2.0.1", "linux", "amd64", true},
		{"v1.6.0", "linux", "amd64", false},
		{"v1.50.0", "linux", "amd64", false},
		{"v2.1.0", "linux", "amd64", false},
		{"v12.0.0", "linux", "amd64", false},
		{"v2.0.2-dev41", "linux", "amd64", false},
		{"", "linux", "amd64", false},
		{"v2.0.0", "linux", "arm64", false},
		{"v2.0.0", "darwin", "amd64", false},
		{"v2.0.0", "windows", "amd64", false},
	} {
		got := isTestedHost(c.version, c.system, c.processor)
		if got != c.want {
			t.Errorf("%s on %s/%s: got %t, want %t", c.version, c.system, c.processor, got, c.want)
		}
	}
}

// An update of the embedded DuckDB to another line would otherwise turn both readers off without a word.
func TestTheEmbeddedDuckDBIsATestedHost(t *testing.T) {
	want := runtime.GOOS == "linux" && runtime.GOARCH == "amd64"
	if mayReadPrivateMemory() != want {
		t.Errorf("mayReadPrivateMemory is %t on %s/%s", !want, runtime.GOOS, runtime.GOARCH)
	}
}

// pretendHost answers for mayReadPrivateMemory until the test ends.
func pretendHost(t *testing.T, isTested bool) {
	original := mayReadPrivateMemory
	mayReadPrivateMemory = func() bool { return isTested }
	t.Cleanup(func() { mayReadPrivateMemory = original })
}

// These stand for DuckDB's objects. They are not on a stack, which may move.
var (
	fakeOverload struct {
		counts sharedCounts
		words  [12]uintptr
	}
	fakeContext   [contextBytes]byte
	fakeReference uintptr
)

func TestOwnersAreLookedForOnlyInATestedHost(t *testing.T) {
	const handle = handleBase + 7
	fakeOverload.counts = sharedCounts{owners: 2, weak: 1}
	fakeOverload.words[5] = handle
	fakeReference = uintptr(unsafe.Pointer(&fakeOverload.words))
	for isTested, want := range map[bool]uintptr{true: uintptr(unsafe.Pointer(&fakeOverload.counts)), false: 0} {
		pretendHost(t, isTested)
		got := findOwners(uintptr(unsafe.Pointer(&fakeReference)), handle)
		if got != want {
			t.Errorf("in a tested host %t: the count is at %#x, want %#x", isTested, got, want)
		}
	}
}

func TestAnInterruptIsLookedForOnlyInATestedHost(t *testing.T) {
	if !mayReadPrivateMemory() {
		t.Skip("the flag is not learned on this platform")
	}
	flag := interruptFlag()
	fakeContext[flag.offset] = flag.value
	fakeReference = uintptr(unsafe.Pointer(&fakeContext))
	host := &Host{context: unsafe.Pointer(&fakeReference)}
	for _, isTested := range []bool{true, false} {
		pretendHost(t, isTested)
		if host.isInterrupted() != isTested {
			t.Errorf("in a tested host %t: isInterrupted is %t", isTested, !isTested)
		}
	}
}

func TestACountThatCannotBeReadIsNotTrusted(t *testing.T) {
	const unmapped = 1 << 13 // above the first page, where Go would take a fault for a nil pointer
	if hasSecondOwner(unmapped) {
		t.Error("an owner was found in memory that is not mapped")
	}
}
