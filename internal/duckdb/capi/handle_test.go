package capi

import "testing"

//go:noinline
func useStack(depth int) byte {
	var frame [1024]byte
	if depth > 0 {
		frame[depth%len(frame)] = useStack(depth - 1)
	}
	return frame[depth%2]
}

func TestAHandleSurvivesAMoveOfTheStack(t *testing.T) {
	handle := hold("value")
	useStack(1000)
	if uintptr(handle) < 4096 {
		t.Errorf("the handle %p lies in the first page", handle)
	}
}
