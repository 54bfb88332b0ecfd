package tests

import (
	"archive/zip"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/engine"
	"github.com/gbkmv/gbkmv/internal/indexing"
	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/internal/source/quote"
	"github.com/gbkmv/gbkmv/sketchcore/index"
)

// stateJobs give all that a front end could show.
var stateJobs = map[string]func(*testing.T, *discover.Catalog) (any, error){
	"profile": func(t *testing.T, c *discover.Catalog) (any, error) {
		return c.Profile(t.Context(), discover.ProfileOptions{K: 256, JSONFields: true})
	},
	"fks": func(t *testing.T, c *discover.Catalog) (any, error) {
		return c.ForeignKeys(t.Context(), discover.KeyOptions{RunnersUp: true})
	},
	"inds": func(t *testing.T, c *discover.Catalog) (any, error) {
		var all []discover.Inclusion
		for found, err := range c.Inclusions(t.Context(), discover.InclusionOptions{Threshold: 0.9, MaxColumns: 2, MinDistinct: 20}) {
			if err != nil {
				return nil, err
			}
			all = append(all, found)
		}
		return all, nil
	},
}

// runJob returns a job's result and warnings as text, and the rows that it scanned.
func runJob(t *testing.T, job, folder string, opts discover.Options) (text string, rows int64) {
	t.Helper()
	var warnings []string
	opts.OnWarning = func(w discover.Warning) { warnings = append(warnings, w.String()) }
	opts.OnProgress = func(p discover.Progress) { rows = p.Rows }
	catalog, err := discover.Open(t.Context(), []string{folder}, opts)
	fatalIf(t, err)
	result, err := stateJobs[job](t, catalog)
	fatalIf(t, err)
	fatalIf(t, catalog.Close())
	spelled, err := json.MarshalIndent([]any{result, warnings, fmt.Sprint(catalog.Unread())}, "", "")
	fatalIf(t, err)
	return string(spelled), rows
}

// expectFresh holds a run with state against one without, and returns the rows that each scanned.
func expectFresh(t *testing.T, when, job, folder string, opts discover.Options) (rows, freshRows int64) {
	t.Helper()
	got, rows := runJob(t, job, folder, opts)
	opts.State = ""
	want, freshRows := runJob(t, job, folder, opts)
	gotLines, wantLines := strings.Split(got, "\n"), strings.Split(want, "\n")
	for i := range min(len(gotLines), len(wantLines)) {
		if gotLines[i] != wantLines[i] {
			t.Fatalf("%s, %s differs from a fresh run after\n%s\nwith %s\nfor  %s", when, job, strings.Join(wantLines[max(0, i-25):i], " "), gotLines[i], wantLines[i])
		}
	}
	return rows, freshRows
}

// A shop has two partitioned tables, of which the lines are soon larger than a sample.
type shop struct {
	*keyFixture
	format string
}

func newShop(t *testing.T, format string) shop {
	return shop{newKeyFixture(t, "CREATE TABLE customers AS SELECT 'C' || (7 * i) AS code, i AS number FROM n(5000)"), format}
}

// write makes the files of one day. Each variety has another trap for counts that are merged.
func (s shop) write(day, variety int) {
	first := fmt.Sprint(day * 2500)
	note := []string{"'note ' || i", "NULL::VARCHAR", `'{"number": ' || pick(i, 5000) || '}'`}[variety%3]
	for table, query := range map[string]string{
		"orders": fmt.Sprintf("SELECT 3 * (%s + i) AS id, 'c' || (7 * pick(i + %d, 5010)) AS customer_code, %s AS note FROM n(2500)", first, variety, note),
		"lines": fmt.Sprintf(`SELECT pick(i, %d) AS product, if(i %% 999 = %d, -1, 3 * (%s + i // 5 + 1)) AS order_id, i %% 5 AS line_no,
			pick(i + %[3]s, 900000) AS sparse %s FROM range(%d) t(i)`,
			[]int{50, 9000}[variety%2], variety, first, []string{"", "", "", ", 1.5 AS late"}[variety%4], []int{12500, 12600, 40000}[variety%3]),
	} {
		folder := filepath.Join(s.folder, table, fmt.Sprint("day=", day))
		fatalIf(s.T, os.RemoveAll(folder))
		fatalIf(s.T, os.MkdirAll(folder, 0o755))
		s.query("COPY (" + query + ") TO " + quote.String(filepath.Join(folder, "part-0."+s.format)))
	}
}

func TestStateGivesTheRowsOfAFreshRunAfterAnyChange(t *testing.T) {
	skipUnlessSlow(t)
	t.Parallel()
	for seed, format := range []string{"parquet", "csv"} {
		s := newShop(t, format)
		random := rand.New(rand.NewPCG(uint64(seed), 1))
		opts := discover.Options{State: filepath.Join(s.folder, "state")}
		days := []int{0, 1}
		s.write(0, 0)
		s.write(1, 2)
		for step, change := range slices.Concat([]int{0}, random.Perm(5), random.Perm(5)[:2]) {
			at := random.IntN(len(days))
			lines := func(day int) string { return filepath.Join(s.folder, "lines", fmt.Sprint("day=", day)) }
			switch change {
			case 0:
				days = append(days, step+2)
				s.write(step+2, random.IntN(12))
			case 1:
				s.write(days[at], random.IntN(12))
			case 2:
				fatalIf(t, os.Rename(lines(days[at]), lines(step+2)))
				days[at] = step + 2
			case 3:
				fatalIf(t, os.RemoveAll(lines(days[at])))
				days = slices.Delete(days, at, at+1)
			case 4:
				opts.Nulls = [][]string{{"-1"}, {"3"}}[random.IntN(2)]
				opts.Exclude = [][]string{{"lines.product"}, {"lines.line_no"}}[random.IntN(2)]
			}
			for _, job := range []string{"fks", []string{"inds", "profile"}[step%2]} {
				expectFresh(t, fmt.Sprintf("%s, step %d, change %d", format, step, change), job, s.folder, opts)
			}
		}
	}
}

func TestStateReadsOnlyWhatChanged(t *testing.T) {
	skipUnlessSlow(t)
	t.Parallel()
	for _, format := range []string{"parquet", "csv", "json"} {
		s := newShop(t, format)
		opts := discover.Options{State: t.TempDir()}
		for day := range 6 {
			s.write(day, 0)
		}
		expectFresh(t, "at first", "fks", s.folder, opts)
		if _, rows := runJob(t, "fks", s.folder, opts); rows != 0 {
			t.Errorf("%s: %d rows were scanned, though nothing changed", format, rows)
		}
		s.write(6, 0)
		if rows, fresh := expectFresh(t, "with one more day", "profile", s.folder, opts); rows != fresh {
			t.Errorf("%s: another job scanned %d rows, and not %d", format, rows, fresh)
		}
		s.write(7, 0)
		if _, rows := runJob(t, "profile", s.folder, opts); rows != 15000 {
			t.Errorf("%s: %d rows were scanned for a day of 15000", format, rows)
		}
	}
}

func TestRefreshWithStateReadsOnlyNewParts(t *testing.T) {
	t.Parallel()
	s := newShop(t, "parquet")
	state, kept, fresh := t.TempDir(), filepath.Join(t.TempDir(), "kept.gbkmv"), filepath.Join(t.TempDir(), "fresh.gbkmv")
	var rows atomic.Int64
	for day := range 3 {
		s.write(day, 0)
		s.write(day+1, 0)
		command(t, s.folder, "", "index", ".", "-o", kept, "--refresh", "--state", state).records(t)
	}
	command(t, s.folder, "", "index", ".", "-o", fresh).records(t)
	if readFile(t, kept) != readFile(t, fresh) {
		t.Error("the refreshed index differs from a new one")
	}
	add := func() {
		build, err := indexing.NewBuild(index.Options{})
		fatalIf(t, err)
		defer build.Close()
		fatalIf(t, build.AddColumns(t.Context(), func(memos []string, use func(*source.Set) error) error {
			opts := engine.Options{State: state, OnProgress: func(p engine.Progress) { rows.Store(p.Rows) }}
			e, err := engine.Open(t.Context(), []string{s.folder}, opts, engine.Config{Memos: memos})
			fatalIf(t, err)
			defer e.Close()
			set, err := e.Tables(t.Context())
			fatalIf(t, err)
			return use(set)
		}, true))
	}
	add() // what the command has kept is another build's
	s.write(4, 0)
	add()
	if want := int64(5000 + 15000); rows.Load() != want {
		t.Errorf("%d rows were read, and the customers and the new day have %d", rows.Load(), want)
	}
}

func TestStateOfDeltaAndIcebergTables(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	for _, name := range []string{"tables.zip", "spark_tables.zip"} {
		archive, err := zip.OpenReader(filepath.Join(root, "internal/source/driver/lakehouse/testdata", name))
		fatalIf(t, err)
		fatalIf(t, os.CopyFS(folder, archive))
		fatalIf(t, archive.Close())
	}
	// The last commit of each table is held back from the first run, so the second has pieces that are old and new.
	logs, err := filepath.Glob(filepath.Join(folder, "*", "*"))
	fatalIf(t, err)
	var late []string
	for _, log := range logs {
		pattern := map[string]string{"_delta_log": "*[0-9].json", "metadata": "0*.metadata.json"}[filepath.Base(log)]
		if commits, _ := filepath.Glob(filepath.Join(log, pattern)); pattern != "" && len(commits) > 1 {
			late = append(late, commits[len(commits)-1])
		}
	}
	opts := discover.Options{State: t.TempDir()}
	aside := t.TempDir()
	for i, commit := range late {
		fatalIf(t, os.Rename(commit, filepath.Join(aside, fmt.Sprint(i))))
	}
	runJob(t, "profile", folder, opts)
	for i, commit := range late {
		fatalIf(t, os.Rename(filepath.Join(aside, fmt.Sprint(i)), commit))
	}
	if rows, fresh := expectFresh(t, "after a commit", "profile", folder, opts); rows == 0 || rows >= fresh {
		t.Errorf("%d commits took a scan of %d rows, of %d", len(late), rows, fresh)
	}
}

func TestStateIsOnlyACache(t *testing.T) {
	skipUnlessSlow(t)
	t.Parallel()
	s := newShop(t, "csv")
	for day := range 3 {
		s.write(day, 1)
	}
	state := filepath.Join(t.TempDir(), "state")
	arguments := []string{"fks", s.folder, "--format", "csv"}
	want := command(t, s.folder, "", arguments...)
	expect := func(when, state string) {
		if got := command(t, s.folder, "", append(arguments, "--state", state)...); got != want {
			t.Errorf("%s: %+v, and without state %+v", when, got, want)
		}
	}
	killed := exec.Command(commandFile(t), append(arguments, "--state", state)...)
	fatalIf(t, killed.Start())
	for entries, start := []os.DirEntry(nil), time.Now(); len(entries) < 8 && time.Since(start) < time.Minute; time.Sleep(time.Millisecond) {
		entries, _ = os.ReadDir(state)
	}
	_ = killed.Process.Kill() // which may have ended
	_ = killed.Wait()
	left := filepath.Join(state, ".gbkmv-AAAAAAAAAAAA.partial")
	fatalIf(t, os.WriteFile(left, []byte("half"), 0o600))
	var together sync.WaitGroup
	for range 2 {
		together.Go(func() { expect("after a kill, beside another run", state) })
	}
	together.Wait()
	if _, err := os.Stat(left); err == nil {
		t.Error("what a killed run left is still there")
	}

	entries, err := filepath.Glob(filepath.Join(state, "*.state"))
	fatalIf(t, err)
	var other []byte
	for i, path := range append(entries, state) {
		if info, err := os.Stat(path); err != nil || info.Mode().Perm()&0o077 != 0 {
			t.Fatalf("others may read %s: %v", path, err)
		} else if info.IsDir() {
			continue
		}
		data, err := os.ReadFile(path)
		fatalIf(t, err)
		flipped := slices.Clone(data)
		flipped[len(data)/2] ^= 1
		fatalIf(t, os.WriteFile(path, [][]byte{flipped, data[:len(data)/2], nil, other}[i%4], 0o600))
		other = data
	}
	expect("with every entry damaged", state)

	// A limit on the size of files is as near as a test can come to a full disk.
	limited := exec.Command("sh", slices.Concat([]string{"-c", `ulimit -f 16; exec "$@"`, "sh", commandFile(t)}, arguments, []string{"--state", t.TempDir()})...)
	var warnings strings.Builder
	limited.Stderr = &warnings
	if got, err := limited.Output(); err != nil || string(got) != want.stdout || !strings.Contains(warnings.String(), "not all counts could be kept") {
		t.Errorf("on a full disk: %v\n%s%s", err, got, &warnings)
	}
	if got := command(t, s.folder, "", append(arguments, "--state", entries[0])...); got.stdout != want.stdout || got.status != 0 || !strings.Contains(got.stderr, "not a directory") {
		t.Errorf("with a file for a folder: %+v", got)
	}
}

func TestStateSeesARewriteThatKeepsSizeAndTime(t *testing.T) {
	t.Parallel()
	folder, opts := t.TempDir(), discover.Options{State: t.TempDir()}
	file := filepath.Join(folder, "t.csv")
	moment := time.Now().Add(-time.Hour)
	for i := range 4 {
		fatalIf(t, os.WriteFile(file, fmt.Appendf(nil, "id\n%d\n", i), 0o644))
		fatalIf(t, os.Chtimes(file, moment, moment))
		if i == 2 {
			time.Sleep(2100 * time.Millisecond) // so that its stamp is kept
		}
		expectFresh(t, fmt.Sprint("after rewrite ", i), "profile", folder, opts)
	}
}

// The types of a large file of text are guessed, and found out during its first scan.
func TestStateOfLargeFilesOfText(t *testing.T) {
	t.Parallel()
	folder, opts := t.TempDir(), discover.Options{State: t.TempDir()}
	fatalIf(t, os.WriteFile(filepath.Join(folder, "other.csv"), []byte("id\n1\n"), 0o644))
	const rows = 40000
	for day, lastLine := range []string{"", "", "1,text,late\n", "1,2,3,4,5\n6,7,8\n"} {
		text := []byte("id,number,note\n")
		for i := range rows {
			text = fmt.Appendf(text, "%d,%d,%0110d\n", day*rows+i, i%7, i)
		}
		part := filepath.Join(folder, "t", fmt.Sprint("day=", day), "part-0.csv")
		fatalIf(t, os.MkdirAll(filepath.Dir(part), 0o755))
		fatalIf(t, os.WriteFile(part, append(text, lastLine...), 0o644))
		if scanned, _ := expectFresh(t, fmt.Sprint("on day ", day), "profile", folder, opts); day == 1 && scanned != rows {
			t.Errorf("%d rows were scanned for a day of %d", scanned, rows)
		}
	}
}

func TestStateSeesAChangeOfTheInitFile(t *testing.T) {
	t.Parallel()
	s := newKeyFixture(t, "CREATE TABLE t AS SELECT 'text'::BLOB AS cell")
	opts := discover.Options{State: t.TempDir(), Init: filepath.Join(t.TempDir(), "init.sql")}
	for _, value := range []string{"false", "true"} {
		fatalIf(t, os.WriteFile(opts.Init, []byte("SET binary_as_string = "+value), 0o644))
		expectFresh(t, "with "+value, "profile", s.folder, opts)
	}
}

func TestStateInSQLAndInACheck(t *testing.T) {
	t.Parallel()
	s := newShop(t, "parquet")
	for day := range 3 {
		s.write(day, 0)
	}
	keys := filepath.Join(t.TempDir(), "keys.csv")
	command(t, s.folder, "", "fks", ".", "-o", keys)
	s.write(3, 2) // which has new orphans
	onEveryHost(t, func(t *testing.T, run host) {
		state := t.TempDir()
		call := "SELECT COLUMNS(*)::VARCHAR FROM gbkmv_check(" + quote.String(s.folder) + ", " + quote.String(keys)
		want := fmt.Sprint(run.must(t, call+")"))
		for range 2 {
			if got := fmt.Sprint(run.must(t, call+", state := "+quote.String(state)+")")); got != want || !strings.Contains(got, "orphan") {
				t.Errorf("%s\nand without state\n%s", got, want)
			}
		}
		if entries, _ := os.ReadDir(state); len(entries) == 0 {
			t.Error("nothing was kept")
		}
		run.must(t, "SET allowed_directories = ["+quote.String(s.folder)+"]; SET enable_external_access = false")
		if _, err := run("FROM gbkmv_profile(" + quote.String(s.folder) + ", state := " + quote.String(state) + ")"); err == nil || !strings.Contains(err.Error(), "allowed_directories") {
			t.Errorf("a folder that the host forbids: %v", err)
		}
	})
}

func TestStateKeepsNothingOfATableWithADamagedPart(t *testing.T) {
	t.Parallel()
	s := newShop(t, "parquet")
	opts := discover.Options{State: t.TempDir()}
	s.write(0, 0)
	s.write(1, 0)
	runJob(t, "profile", s.folder, opts)
	s.write(2, 0)
	part := filepath.Join(s.folder, "lines", "day=2", "part-0.parquet")
	damaged := []byte(readFile(t, part))
	clear(damaged[4:2000]) // its footer is still whole
	fatalIf(t, os.WriteFile(part, damaged, 0o644))
	for range 2 {
		if text, _ := runJob(t, "profile", s.folder, opts); strings.Contains(text, `"Table": "lines"`) || !strings.Contains(text, `"Table": "orders"`) {
			t.Errorf("just the lines should be missing from %.2000s", text)
		}
	}
	s.write(2, 0)
	expectFresh(t, "once it is mended", "profile", s.folder, opts)
}
