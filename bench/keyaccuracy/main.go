// Keyaccuracy measures how well foreign keys are found: F1 on real databases, on made-up ones and on TPC-H and
// TPC-DS, each under its own names and renamed in several styles. It also fits the ranker's weights.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/bench/internal/measure"
	"github.com/gbkmv/gbkmv/internal/keys/rank"
)

var (
	data     = flag.String("data", "../../shared/data/schemas", "folders of real databases, separated by commas; a database is NAME/tables and NAME/foreign_keys.csv")
	made     = flag.Int("made", 170, "tables in the largest made-up database; 0 leaves them out")
	styled   = flag.Int("styles", len(styles), "how many of the naming styles to try; the first 2 are declared and renamed")
	work     = flag.String("work", filepath.Join(os.TempDir(), "gbkmv-keyaccuracy"), "folder for generated data, kept between runs")
	scale    = flag.Float64("scale", 0.1, "scale of TPC-H and TPC-DS; 0 leaves them out")
	seed     = flag.Uint64("seed", 1, "seed of the made-up databases")
	mistakes = flag.String("mistakes", "", "list the mistakes of each DATABASE/STYLE that this regular expression matches")
	refit    = flag.Bool("fit", false, "print weights fitted to all databases, held toward the current ones")
	leaveOut = flag.Bool("leave-one-out", false, "also score each database under weights fitted, from zero, to the others")
)

func main() {
	flag.Parse()
	if err := run(context.Background()); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context) error {
	styles = styles[:max(1, min(*styled, len(styles)))]
	listed, err := regexp.Compile(*mistakes)
	if err != nil {
		return err
	}
	databases, err := allDatabases(ctx)
	if err != nil {
		return err
	}
	var trials []*trial
	for _, d := range databases {
		more, err := d.trials(ctx)
		if err != nil {
			return fmt.Errorf("%s: %w", d.name, err)
		}
		trials = append(trials, more...)
	}
	w := rank.DefaultWeights()
	for _, t := range trials {
		if name := t.name + "/" + t.style; *mistakes != "" && listed.MatchString(name) {
			_, list := t.score(w)
			for _, mistake := range list {
				fmt.Println(name, mistake)
			}
		}
	}
	report("F1", trials, func(*database) rank.Weights { return w })
	if *refit {
		refitted := fit(trials, w, 1)
		fmt.Printf("\nWeights, in the order of the signals:\n%.1f\n", refitted)
		report("F1, refitted", trials, func(*database) rank.Weights { return refitted })
	}
	if *leaveOut {
		report("F1, left out", trials, func(d *database) rank.Weights {
			others := slices.DeleteFunc(slices.Clone(trials), func(t *trial) bool {
				return t.database == d || d.group == madeGroup && t.group == madeGroup
			})
			return fit(others, rank.Weights{}, 0.2)
		})
	}
	return nil
}

func allDatabases(ctx context.Context) ([]*database, error) {
	var all []*database
	for root := range strings.FieldsFuncSeq(*data, func(r rune) bool { return r == ',' }) {
		more, err := realDatabases(root)
		if err != nil {
			return nil, err
		}
		all = append(all, more...)
	}
	for _, tables := range []int{*made / 3, *made} {
		if tables == 0 {
			continue
		}
		d, err := madeDatabase(filepath.Join(*work, fmt.Sprint("seed-", *seed)), *seed+uint64(tables), tables)
		if err != nil {
			return nil, err
		}
		all = append(all, d)
	}
	for _, tpc := range [][2]string{{"tpch", "dbgen"}, {"tpcds", "dsdgen"}} {
		if *scale > 0 {
			d, err := tpcDatabase(ctx, *work, tpc[0], tpc[1], *scale)
			if err != nil {
				return nil, err
			}
			all = append(all, d)
		}
	}
	return all, nil
}

// report prints a row for each database and a column for each style, and the mean of each folder of real databases.
func report(title string, trials []*trial, weights func(*database) rank.Weights) {
	headings := []string{title, "Tables:", "Keys:"}
	for _, s := range styles {
		headings = append(headings, s.name+":")
	}
	measure.Header(headings...)
	printRow := func(f1 []float64, cells ...any) {
		for _, x := range f1 {
			cells = append(cells, fmt.Sprintf("%.3f", x))
		}
		measure.Row(cells...)
	}
	rows := slices.Collect(slices.Chunk(trials, len(styles)))
	means, count := make([]float64, len(styles)), 0.0
	for i, row := range rows {
		d, f1 := row[0].database, make([]float64, len(styles))
		w := weights(d)
		count++
		for s, t := range row {
			f1[s], _ = t.score(w)
			means[s] += (f1[s] - means[s]) / count
		}
		printRow(f1, d.name, len(row[0].names), len(row[0].truth))
		if i == len(rows)-1 || rows[i+1][0].group != d.group {
			if d.group != madeGroup && d.group != tpcGroup {
				printRow(means, "**mean**", "", "")
			}
			count = 0
		}
	}
}
