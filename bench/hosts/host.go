package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/gbkmv/gbkmv/bench/internal/measure"
	"github.com/gbkmv/gbkmv/internal/source/quote"
)

// A host is a program that runs the script in its last argument, in a DuckDB that has gbkmv's functions.
type host struct {
	name    string
	command []string
}

func embedded() host { return host{"embedded", []string{measure.Command(), "sql", "-c"}} }

func inPython(folder, extension string) host {
	const program = `import duckdb, sys
con = duckdb.connect(config={"allow_unsigned_extensions": True})
con.execute("SET enable_progress_bar = false")
con.load_extension(sys.argv[1])
for statement in con.extract_statements(sys.argv[2]):
    con.execute(statement).fetchall()`
	return host{
		name:    "stock " + strings.TrimPrefix(filepath.Base(folder), "duckdb-"),
		command: []string{"env", "PYTHONPATH=" + folder, "python3", "-c", program, measure.Must(filepath.Abs(extension))},
	}
}

// A cost is the time of some statements, and the peak memory of the whole process in bytes.
type cost struct {
	seconds float64
	peak    int64
}

// run gives the statements a process of their own. The script reads the clock itself, so that starting the process
// and the setup do not count.
func (h host) run(setup, statements string) cost {
	clock := filepath.Join(measure.Folder(), fmt.Sprint("clock-", os.Getpid()))
	defer os.Remove(clock)
	script := fmt.Sprintf("%s; SET VARIABLE began = epoch_us(now()); %s; COPY (SELECT epoch_us(now()) - getvariable('began')) TO %s (FORMAT csv, HEADER false)",
		setup, statements, quote.String(clock))
	_, mebibytes := measure.Process(h.command[0], append(h.command[1:], script)...)
	microseconds := measure.Must(strconv.ParseFloat(strings.TrimSpace(string(measure.Must(os.ReadFile(clock)))), 64))
	return cost{microseconds / 1e6, mebibytes << 20}
}

// compare runs two jobs in turn, and gives each one's median time and highest peak.
func (h host) compare(rounds int, setup, first, second string) (cost, cost) {
	var costs [2]cost
	var times [2][]float64
	for range rounds {
		for i, statements := range []string{first, second} {
			c := h.run(setup, statements)
			times[i] = append(times[i], c.seconds)
			costs[i] = cost{measure.Median(times[i]), max(costs[i].peak, c.peak)}
		}
	}
	return costs[0], costs[1]
}
