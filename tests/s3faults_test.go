package tests

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/s3test"
)

func serveTwoTables(t *testing.T) bucket {
	return serveBucket(t, func(folder string) {
		fatalIf(t, os.Mkdir(filepath.Join(folder, "shop"), 0o777))
		embeddedHost(t).must(t, fmt.Sprintf(`COPY (SELECT i AS id FROM range(50) t(i)) TO '%[1]s/shop/customers.csv';
			COPY (SELECT i AS id, i %% 50 AS customer_id, i %% 3 AS k FROM range(900) t(i)) TO '%[1]s/shop/orders' (FORMAT parquet, PARTITION_BY k);
			COPY (SELECT i, [i, 0] FROM range(50) t(i)) TO '%[1]s/sets.gbkmv'`, folder))
	})
}

// deny refuses the objects, or the listings, whose URLs hold some text.
func deny(text string) s3test.Fault {
	return func(w http.ResponseWriter, r *http.Request) bool {
		isDenied := strings.Contains(r.URL.Path+"?"+r.URL.RawQuery, text)
		if isDenied {
			http.Error(w, "<Error><Code>AccessDenied</Code><Message>Access Denied</Message></Error>", http.StatusForbidden)
		}
		return isDenied
	}
}

// goAway drops every connection after so many requests.
func goAway(after int) s3test.Fault {
	var seen atomic.Int64
	return func(http.ResponseWriter, *http.Request) bool {
		if seen.Add(1) > int64(after) {
			panic(http.ErrAbortHandler)
		}
		return false
	}
}

// complaints returns the profiles of the shop, and all that was said of what could not be read.
func (b bucket) complaints(t *testing.T) (lines []string, said string) {
	catalog, err := b.open(t, discover.Options{Threads: 1}, "s3://lake/shop")
	if err != nil {
		return nil, err.Error()
	}
	lines, err = profiles(t, catalog)
	if err != nil {
		return nil, err.Error()
	}
	for _, unread := range catalog.Unread() {
		said += unread.Error() + "\n"
	}
	return lines, said
}

func TestS3NamesWhatIsDenied(t *testing.T) {
	t.Parallel()
	b := serveTwoTables(t)
	for denied, name := range map[string]string{"/k=1/": "s3://lake/shop/orders/k=1/", "/customers.csv": "s3://lake/shop/customers.csv", "list-type": "s3://lake/shop"} {
		b.SetFault(deny(denied))
		_, said := b.complaints(t)
		if !strings.HasPrefix(said, name) || !strings.Contains(said, "403") || strings.Contains(said, s3test.Secret) || strings.Count(said, "\n") > 1 {
			t.Errorf("with %s denied: %q", denied, said)
		}
	}
	run := b.sql(t)
	b.SetFault(deny("/k=1/"))
	run.mustFail(t, "FROM query(gbkmv_foreign_keys_sql(['s3://lake/shop/customers.csv', 's3://lake/shop/orders/*/*.parquet']))", "403")
	b.SetFault(deny("/sets.gbkmv"))
	run.mustFail(t, "FROM gbkmv_contains('s3://lake/sets.gbkmv', [0])", "403")
}

// Whenever the server goes, the answer is whole or says what it lacks.
func TestS3ThatGoesAway(t *testing.T) {
	t.Parallel()
	b := serveTwoTables(t)
	want, said := b.complaints(t)
	if len(want) != 4 || said != "" {
		t.Fatalf("got %q and %q", want, said)
	}
	requests := b.Traffic().Requests
	for _, after := range []int{0, requests / 2, requests * 3 / 4, requests - 1} {
		b.SetFault(goAway(after))
		got, said := b.complaints(t)
		if !strings.Contains(said, "s3://lake/shop") && fmt.Sprint(got) != fmt.Sprint(want) {
			t.Errorf("after %d of %d requests: got %q and %q", after, requests, got, said)
		}
	}

	run := b.sql(t)
	run.must(t, "SET GLOBAL enable_external_file_cache = false")
	for _, query := range []string{
		"FROM query(gbkmv_foreign_keys_sql(['s3://lake/shop/customers.csv', 's3://lake/shop/orders/*/*.parquet']))",
		"FROM gbkmv_contains('s3://lake/sets.gbkmv', [0])",
	} {
		b.SetFault(nil)
		run.must(t, query) // an index's pages are kept, so only a repeat makes as many requests as the next one
		b.Traffic()
		rows := len(run.must(t, query))
		b.SetFault(goAway(b.Traffic().Requests / 2)) // their number varies a little
		run.mustFail(t, query, "error for HTTP")
		b.SetFault(nil)
		if again := len(run.must(t, query)); again != rows || rows == 0 {
			t.Errorf("%s gave %d rows, and %d once the server was back", query, rows, again)
		}
	}
}
