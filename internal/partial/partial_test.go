package partial

import (
	"os"
	"testing"
)

func TestSweepRemovesOnlyWhatNobodyIsWriting(t *testing.T) {
	folder := t.TempDir()
	file, release, err := Create(folder, 0o600)
	if err != nil {
		t.Fatal(err)
	}
	_, _ = file.WriteString("half")
	Sweep(folder)
	if _, err := os.Stat(file.Name()); err != nil {
		t.Fatal("a file in use was removed")
	}
	_ = file.Close()
	release()
	Sweep(folder)
	if _, err := os.Stat(file.Name()); err == nil {
		t.Fatal("an abandoned file is still there")
	}
}
