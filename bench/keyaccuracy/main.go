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
	"text/tabwriter"

	"github.com/gbkmv/gbkmv/internal/discovery/rank"
	_ "github.com/gbkmv/gbkmv/udf/embedded"
)

var (
	data     = flag.String("data", "../../shared/data/schemas", "folder of real databases, each NAME/tables and NAME/foreign_keys.csv")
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
		w = fit(trials, w, 4)
		fmt.Printf("%.1f\n", w)
		report("F1, refitted", trials, func(*database) rank.Weights { return w })
	}
	if *leaveOut {
		report("F1, left out", trials, func(d *database) rank.Weights {
			others := slices.DeleteFunc(slices.Clone(trials), func(t *trial) bool {
				return t.database == d || d.group == "made" && t.group == "made"
			})
			return fit(others, rank.Weights{}, 0.2)
		})
	}
	return nil
}

func allDatabases(ctx context.Context) ([]*database, error) {
	all, err := realDatabases(*data)
	if err != nil {
		return nil, err
	}
	for _, tables := range []int{15, 60, 170} {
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

// report prints a row for each database, and a column for each style.
func report(title string, trials []*trial, weights func(*database) rank.Weights) {
	out := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', tabwriter.AlignRight)
	defer out.Flush()
	fmt.Fprintf(out, "\n%s\tkeys\t", title)
	for _, s := range styles {
		fmt.Fprintf(out, "%s\t", s.name)
	}
	sums, count := make([]float64, len(styles)), 0.0
	for row := range slices.Chunk(trials, len(styles)) {
		w := weights(row[0].database)
		fmt.Fprintf(out, "\n%s\t%d\t", row[0].name, len(row[0].truth))
		for i, t := range row {
			f1, _ := t.score(w)
			fmt.Fprintf(out, "%.3f\t", f1)
			if t.group == "real" {
				sums[i] += f1
			}
		}
		if row[0].group == "real" {
			count++
		}
	}
	fmt.Fprint(out, "\nmean of the real\t\t")
	for _, sum := range sums {
		fmt.Fprintf(out, "%.3f\t", sum/count)
	}
	fmt.Fprintln(out)
}
