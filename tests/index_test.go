package tests

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gbkmv/gbkmv/sketchcore/index"
)

// An indexStep is a command line, its exit status, and what its output starts
// with, or for a failure what its message holds.
type indexStep struct {
	line   string
	status int
	want   string
}

func runIndexSteps(t *testing.T, folder string, steps []indexStep) {
	t.Helper()
	for _, step := range steps {
		got := command(t, folder, "", strings.Fields(step.line)...)
		_, rows, _ := strings.Cut(got.stdout, "\n")
		ok := rows == step.want || strings.HasSuffix(step.want, ",") && strings.HasPrefix(rows, step.want)
		if step.status != 0 {
			ok = strings.Contains(got.stderr, step.want)
		}
		if !ok || got.status != step.status {
			t.Errorf("gbkmv %s\ngave %+v\nwant status %d and %q", step.line, got, step.status, step.want)
		}
	}
}

func TestIndexOfColumnsOnTheCommandLine(t *testing.T) {
	t.Parallel()
	folder := writeTree(t,
		"lake/cities.csv", "zip,city\n10001,New York\n60601,Chicago\n94105,San Francisco\n73301,Austin\n",
		"lake/shops.csv", "shop,zip\na,10001\nb,60601\nc,10001\n",
		"mine.csv", "name,zip\nx,10001\ny,94105\nz,\n", "more/zips.csv", "code\n10001\n94105\n", "more/bad.parquet", "PAR1 and no more")
	runIndexSteps(t, folder, []indexStep{
		{"index lake -o lake.gbkmv", 0, "4,13,"},
		{"search lake.gbkmv --column mine.csv:ZIP", 0, "cities.zip,1.0,1.0,1.0,4,true\nshops.zip,0.5,0.5,0.5,2,true\n"},
		{"search lake.gbkmv Austin Paris --top 1", 0, "cities.city,0.5,0.5,0.5,4,true\n"},
		{"search lake.gbkmv Paris", 0, ""},
		{"join lake.gbkmv --threshold 1", 0, "cities.zip,shops.zip,1.0,1.0,1.0,4,true,2\n"},
		{"index more -o lake.gbkmv --update --strict", 1, "bad.parquet"},
		{"info lake.gbkmv", 0, "4,13,"},
		{"index more -o lake.gbkmv --update --remove cities.zip", 3, "bad.parquet"},
		{"search lake.gbkmv --column mine.csv:zip --threshold 1", 0, "zips.code,1.0,1.0,1.0,2,true\n"},
		{"index mine.csv -o mine.gbkmv", 0, "2,5,"},
		{"index --merge lake.gbkmv --merge mine.gbkmv -o all.gbkmv", 0, "6,16,"},
		{"index --merge all.gbkmv --merge mine.gbkmv -o twice.gbkmv", 0, "6,16,"},
		{"search lake.gbkmv --column mine.csv:zpi", 1, `did you mean "zip"`},
		{"search lakes.gbkmv a", 1, "lake.gbkmv"},
		{"search mine.csv a", 1, "not a gbkmv index"},
		{"search lake.gbkmv", 2, "as values or with --column"},
		{"search lake.gbkmv a --threshold 2", 2, "from 0 to 1"},
		{"index lake", 2, "output"},
		{"index lake -o mine.csv", 2, "looks like a table"},
		{"index lake -o x.gbkmv --budget lots", 2, "budget must be"},
		{"index lake -o absent/x.gbkmv", 1, "cannot write"},
	})
}

// basketsSQL makes records that no small index can answer for exactly.
func basketsSQL(records int) string {
	return fmt.Sprintf(`SELECT i::INTEGER AS id, [floor(pow(5000, hash(i, j) %% 1000 / 1000))::INT FOR j IN range(15 + i %% 40)] AS items FROM range(%d) t(i)`, records)
}

func TestIndexOfSetsOnTheCommandLine(t *testing.T) {
	t.Parallel()
	folder := writeTree(t, "pairs.csv", "item,basket,price\nmilk,7,1\neggs,7,2\nmilk,8,1\n", "holes.csv", "key,elements\n1,a\n,b\n",
		"kinds.csv", "price,day,paid,note\n1.5,2024-02-29,true,1.5\n2,2024-03-01,false,2024-02-29\n2,2024-03-01,false,none\n")
	embeddedHost(t).must(t, fmt.Sprintf("COPY (%[1]s) TO '%[2]s/b.parquet'; COPY (%[1]s) TO '%[2]s/sql.gbkmv' (BUDGET 0.02, LAYOUT 'paper')", basketsSQL(3000), folder))
	runIndexSteps(t, folder, []indexStep{
		{"index --sets pairs.csv -o p.gbkmv", 1, "--elements"},
		{"index --sets pairs.csv --key basket --elements item -o p.gbkmv", 0, "2,3,"},
		{"search p.gbkmv milk eggs", 0, "7,1.0,1.0,1.0,2,true\n8,0.5,0.5,0.5,1,true\n"},
		{"index -o less7.gbkmv --remove 7", 0, "0,0,"},
		{"index --merge p.gbkmv --merge less*.gbkmv -o new.gbkmv --update --missing-ok", 0, "1,1,"},
		{"index -o p.gbkmv --update --remove 7", 0, "1,1,"},
		{"index kinds.csv -o k.gbkmv", 0, "4,9,"},
		{"search k.gbkmv 1.5 2024-02-29 true --threshold 0.3", 0, "kinds.note,0.6666666666666666,0.6666666666666666,0.6666666666666666,3,true\n" +
			"kinds.day,0.3333333333333333,"},
		{"search k.gbkmv 1.50 2", 0, "kinds.price,1.0,1.0,1.0,2,true\n"},
		{"search k.gbkmv 02", 0, ""},
		{"index --sets holes.csv -o h.gbkmv", 1, "a key is NULL"},
		{"index --sets b.parquet -o b.gbkmv --budget 10B", 1, "too small"},
		{"index --sets b.parquet -o paper.gbkmv --budget 0.1 --layout paper --buffer 0", 0, "3000,"},
	})
	built := command(t, folder, "", "index", "--sets", "b.parquet", "-o", "b.gbkmv", "--budget", "2%", "--layout", "paper")
	if described := command(t, folder, "", "info", "b.gbkmv"); described != built || !strings.Contains(built.stderr, "warning: the accuracy is poor") {
		t.Errorf("index gave %+v\ninfo gave %+v", built, described)
	}
	if readFile(t, folder, "b.gbkmv") != readFile(t, folder, "sql.gbkmv") {
		t.Error("the command line and COPY wrote different files")
	}
}

func TestFailedBuildsLeaveTheIndexWhole(t *testing.T) {
	t.Parallel()
	if runtime.GOOS == "windows" {
		t.Skip("it needs a shell's limit on the size of files")
	}
	folder := writeTree(t, "old.csv", "a\n1\n")
	embeddedHost(t).must(t, fmt.Sprintf("COPY (%s) TO '%s/b.parquet'", basketsSQL(20_000), folder))
	command(t, folder, "", "index", "old.csv", "-o", "x.gbkmv").records(t)
	old := readFile(t, folder, "x.gbkmv")
	for _, arguments := range [][]string{
		{"index", "--sets", "b.parquet", "-o", "x.gbkmv"},
		{"sql", "-c", "COPY (FROM 'b.parquet') TO 'x.gbkmv'"},
	} {
		// To the writer, a limit on the size of files is a disk that fills up.
		full := exec.Command("sh", append([]string{"-c", `trap '' XFSZ; ulimit -f 64; exec "$@"`, "sh", commandFile(t)}, arguments...)...)
		full.Dir = folder
		said, err := full.CombinedOutput()
		left, _ := os.ReadDir(folder)
		if err == nil || !strings.Contains(string(said), "x.gbkmv: file too large") || readFile(t, folder, "x.gbkmv") != old || len(left) != 3 {
			t.Errorf("%v on a full disk: %v, %s, leaving %v", arguments, err, said, left)
		}

		killed := exec.Command(commandFile(t), arguments...)
		killed.Dir, killed.Env = folder, append(os.Environ(), "TMPDIR="+t.TempDir())
		start(t, killed)
		var partial []string
		for len(partial) == 0 && sameSize(folder, "x.gbkmv", len(old)) {
			time.Sleep(100 * time.Microsecond)
			partial, _ = filepath.Glob(filepath.Join(folder, ".gbkmv-*"))
		}
		_ = killed.Process.Kill()
		_ = killed.Wait()
		if now := command(t, folder, "", "info", "x.gbkmv").records(t); now[0][0] != "1" && now[0][0] != "20000" {
			t.Errorf("%v, killed, leaves %v", arguments, now)
		}
		for _, path := range partial {
			_ = os.Remove(path)
		}
		fatalIf(t, os.WriteFile(filepath.Join(folder, "x.gbkmv"), []byte(old), 0o644))
	}
}

func sameSize(folder, name string, size int) bool {
	stat, err := os.Stat(filepath.Join(folder, name))
	return err != nil || stat.Size() == int64(size)
}

func TestReadersSeeOneVersionOfARewrittenIndex(t *testing.T) {
	t.Parallel()
	onEveryHost(t, func(t *testing.T, run host) {
		path, writer := filepath.Join(t.TempDir(), "x.gbkmv"), embeddedHost(t)
		// Every version has 300 records that hold the element 0, and the same size.
		write := func(version int64) error {
			_, err := writer(fmt.Sprintf("COPY (SELECT %d * 1000 + i, [0, i] FROM range(300) t(i)) TO '%s'", version, path))
			return err
		}
		fatalIf(t, write(100))
		var written atomic.Int64
		done := make(chan error, 1)
		go func() {
			var err error
			for version := int64(101); version <= 112 && err == nil; version++ {
				err = write(version)
				written.Store(version)
			}
			done <- err
		}()
		for last := false; !last; {
			last = len(done) > 0
			got := run.must(t, fmt.Sprintf(`SELECT count(*) = 300 AND count(DISTINCT key // 1000) = 1 AND min(key) // 1000 >= %d
				FROM gbkmv_contains('%s', [0])`, written.Load(), path))
			if got[0][0] != "true" {
				t.Error("a search saw a mixture of versions, or one that had been replaced")
			}
		}
		fatalIf(t, <-done)
	})
}

func TestDamagedIndexesAreNamedInSQL(t *testing.T) {
	t.Parallel()
	onEveryHost(t, func(t *testing.T, run host) {
		path := filepath.Join(t.TempDir(), "x.gbkmv")
		run.must(t, fmt.Sprintf("COPY (%s) TO '%s'", basketsSQL(500), path))
		run.must(t, "FROM gbkmv_info('"+path+"')")
		whole := readFile(t, path)
		for cause, damaged := range map[error]string{
			index.ErrTruncated: whole[:len(whole)/2],
			index.ErrCorrupt:   whole[:100] + string([]byte{whole[100] ^ 4}) + whole[101:],
			index.ErrForeign:   "id,items\n" + whole,
		} {
			fatalIf(t, os.WriteFile(path, []byte(damaged), 0o644))
			run.mustFail(t, "FROM gbkmv_info('"+path+"')", cause.Error())
			run.mustFail(t, "FROM gbkmv_join('"+path+"')", cause.Error())
		}
	})
}

func TestBuildSpillsOnlyWhereTheHostMay(t *testing.T) {
	t.Parallel()
	onEveryHost(t, func(t *testing.T, run host) {
		folder := writeTree(t, "out/old.csv", "")
		run.must(t, fmt.Sprintf(`SET temp_directory = '%[1]s/out/spill'; SET allowed_directories = ['%[1]s/out']; SET threads = 1;
			SET memory_limit = '8MB'; SET enable_external_access = false`, folder))
		run.must(t, "COPY (SELECT i % 1000, i // 7 FROM range(300000) t(i)) TO '"+folder+"/out/x.gbkmv'")
		got := run.must(t, "SELECT records, elements, (SELECT count(*) FROM gbkmv_contains('"+folder+"/out/x.gbkmv', [5])) FROM gbkmv_info('"+folder+"/out/x.gbkmv')")
		if left, _ := filepath.Glob(folder + "/out/spill/.gbkmv*"); fmt.Sprint(got) != "[[1000 300000 7]]" || len(left) > 0 {
			t.Errorf("got %v, leaving %v", got, left)
		}
	})
}

// The truth is counted in plain SQL, so that this shares nothing with the build's own measurement.
func TestIndexAccuracyOnRealCollections(t *testing.T) {
	t.Parallel()
	run, path := embeddedHost(t), filepath.Join(t.TempDir(), "x.gbkmv")
	for name, least := range map[string]float64{"movielens_small": 0.95, "fivethirtyeight_columns": 0.95} {
		run.must(t, fmt.Sprintf("CREATE OR REPLACE TABLE sets AS SELECT id, elements FROM '%s'", sharedData(t, "sets", name+".parquet")))
		run.must(t, "COPY sets TO '"+path+"' (BUDGET 0.1)")
		got := run.must(t, fmt.Sprintf(`WITH queries AS MATERIALIZED (FROM sets ORDER BY hash(id) LIMIT 300),
			truth AS (SELECT q, id FROM (SELECT id q, len(elements) n, unnest(elements) e FROM queries)
				JOIN (SELECT id, unnest(elements) e FROM sets) USING (e) GROUP BY q, id, n HAVING count(*) >= n / 2),
			found AS (SELECT id q, unnest(gbkmv_search('%[1]s', elements)).key::INT id FROM queries),
			scores AS (SELECT 2 * count(t + f) / (count(t) + count(f)) score
				FROM (SELECT *, 1 t FROM truth) FULL JOIN (SELECT *, 1 f FROM found) USING (q, id) WHERE q <> id GROUP BY q)
			SELECT mean, f1, mean >= %[2]v AND abs(mean - f1) < 0.05 AND bytes <= 0.4 * elements + 4 * records + 16384
			FROM (SELECT avg(score) mean FROM scores), gbkmv_info('%[1]s')`, path, least))
		if got[0][2] != "true" {
			t.Errorf("%s: F1 is %s, and the index says %s", name, got[0][0], got[0][1])
		}
	}
}
