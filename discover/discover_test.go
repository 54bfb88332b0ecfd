package discover_test

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gbkmv/gbkmv/discover"
)

func untidyFolder(t *testing.T) string {
	t.Helper()
	folder := t.TempDir()
	for name, content := range map[string]string{"towns.csv": "id,name\n1,K\xf6ln\n2,Bonn\n", "broken.parquet": "not Parquet at all"} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(content), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	return folder
}

func TestWarningsProgressAndUnreadFilesAreTyped(t *testing.T) {
	var warnings []discover.Warning
	var last discover.Progress
	folder := untidyFolder(t)
	catalog, err := discover.Open(t.Context(), []string{folder}, discover.Options{
		OnWarning:  func(w discover.Warning) { warnings = append(warnings, w) },
		OnProgress: func(p discover.Progress) { last = p },
	})
	if err != nil {
		t.Fatal(err)
	}
	if _, err := catalog.Profile(t.Context(), discover.ProfileOptions{}); err != nil {
		t.Fatal(err)
	}
	if len(warnings) != 1 || warnings[0].Kind != "encoding" || filepath.Base(warnings[0].Path) != "towns.csv" || !strings.HasSuffix(warnings[0].Message, "give Encoding") {
		t.Errorf("the warnings are %+v", warnings)
	}
	if want := (discover.Progress{Step: "profiling", Done: 1, Total: 1, Rows: 2}); last != want {
		t.Errorf("the last progress is %+v, want %+v", last, want)
	}
	if unread := catalog.Unread(); len(unread) != 1 || filepath.Base(unread[0].Path) != "broken.parquet" {
		t.Errorf("unread: %v", unread)
	}
	if err := errors.Join(catalog.Close(), catalog.Close()); err != nil {
		t.Fatal(err)
	}
	if _, err := catalog.Profile(t.Context(), discover.ProfileOptions{}); err == nil {
		t.Error("a closed catalog was read")
	}
	_, err = discover.Open(t.Context(), []string{folder}, discover.Options{Strict: true})
	if failure, ok := errors.AsType[*discover.ReadError](err); !ok || filepath.Base(failure.Path) != "broken.parquet" {
		t.Errorf("with Strict the error is %v", err)
	}
}

func TestMistakesCancellingAndStopping(t *testing.T) {
	catalog, err := discover.Open(t.Context(), []string{"testdata/shop"}, discover.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer catalog.Close()
	_, err = catalog.ForeignKeys(t.Context(), discover.KeyOptions{Threshold: 1.5})
	if invalid, ok := errors.AsType[*discover.OptionError](err); !ok || invalid.Error() != "Threshold must be above 0 and at most 1, not 1.5" {
		t.Errorf("a threshold of 1.5 gives %v", err)
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := catalog.ForeignKeys(cancelled, discover.KeyOptions{}); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled search gives %v", err)
	}
	for found, err := range catalog.Inclusions(t.Context(), discover.InclusionOptions{Threshold: 0.8}) {
		if err != nil || !slices.Equal(found.FromColumns, []string{"id"}) {
			t.Errorf("the first inclusion is %+v, %v", found, err)
		}
		break // yielding again would panic
	}
}
