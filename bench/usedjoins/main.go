// Usedjoins measures what a log of queries adds to the search for keys, and how much a used join should weigh.
//
// It masks the names of real databases, and writes for each a log that covers half of its keys, with one wrong join in
// ten. The embedded model was trained on these same databases, so the gain counts for more than the level.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"slices"

	"github.com/gbkmv/gbkmv/bench/internal/measure"
	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/engine"
	"github.com/gbkmv/gbkmv/internal/frontend/configured"
	"github.com/gbkmv/gbkmv/internal/keys"
	"github.com/gbkmv/gbkmv/internal/keys/survey"
	"github.com/gbkmv/gbkmv/internal/side"
	_ "github.com/gbkmv/gbkmv/udf/embedded"
)

var (
	data     = flag.String("data", "../../shared/data/schemas", "folder of real databases, each NAME/tables and NAME/foreign_keys.csv")
	logs     = flag.Int("logs", 2, "logs to draw for each database, of each kind")
	mistakes = flag.Bool("mistakes", false, "list on standard error the joins of each log that were wrongly chosen or missed")
)

var weights = []float64{1, 2, 4, 6, 8, 12}

// kinds of wrong join, in the order in which wrongJoins gives them.
var kinds = []string{"Wrong joins of the same type", "Wrong joins that the data allows"}

// scores are sums of F1 over the databases, each the mean over its logs.
type scores struct {
	without  float64
	with     [2]float64
	byWeight [2]map[float64]float64
}

func main() {
	flag.Parse()
	if err := run(context.Background()); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context) error {
	db, err := capi.Open(nil)
	if err != nil {
		return err
	}
	defer db.Close()
	work, err := os.MkdirTemp("", "gbkmv-usedjoins")
	if err != nil {
		return err
	}
	defer os.RemoveAll(work)
	originals, err := completeDatabases(ctx, db, *data)
	if err != nil {
		return err
	}
	sums := &scores{byWeight: [2]map[float64]float64{{}, {}}}
	for _, original := range originals {
		d, err := mask(ctx, db, original, filepath.Join(work, filepath.Base(original)))
		if err == nil {
			err = d.score(ctx, sums)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", original, err)
		}
	}
	mean := func(sum float64) string { return fmt.Sprintf("%.3f", sum/float64(len(originals))) }
	measure.Header(append([]string{"Databases", "No log"}, kinds...)...)
	measure.Row(len(originals), mean(sums.without), mean(sums.with[0]), mean(sums.with[1]))
	fmt.Println()
	measure.Header(append([]string{"Weight of a join"}, kinds...)...)
	for _, weight := range weights {
		measure.Row(fmt.Sprint(weight), mean(sums.byWeight[0][weight]), mean(sums.byWeight[1][weight]))
	}
	return nil
}

func (d *database) score(ctx context.Context, sums *scores) error {
	catalog, err := discover.Open(ctx, []string{d.folder}, discover.Options{Strict: true})
	if err != nil {
		return err
	}
	defer catalog.Close()
	schema, err := catalog.ForeignKeys(ctx, discover.KeyOptions{})
	if err != nil {
		return err
	}
	sums.without += d.f1(chosenIn(schema))
	sameType, allowed, err := d.wrongJoins(ctx, catalog, schema)
	if err != nil {
		return err
	}
	file := d.folder + ".sql"
	for kind, wrong := range [][]side.Key{sameType, allowed} {
		for seed := range uint64(*logs) {
			joins := d.drawLog(wrong, seed)
			if err := os.WriteFile(file, []byte(asSQL(joins)), 0o644); err != nil {
				return err
			}
			schema, err := catalog.ForeignKeys(ctx, discover.KeyOptions{Queries: file})
			if err != nil {
				return err
			}
			if *mistakes {
				if err := d.listMistakes(ctx, catalog, file, joins); err != nil {
					return err
				}
			}
			sums.with[kind] += d.f1(chosenIn(schema)) / float64(*logs)
			if err := d.tryWeights(ctx, configured.Engine(catalog), joins, sums.byWeight[kind]); err != nil {
				return err
			}
		}
	}
	return nil
}

func chosenIn(schema *discover.Schema) (chosen []side.Key) {
	for _, key := range schema.Chosen() {
		chosen = append(chosen, sidesOf(&key))
	}
	return chosen
}

func sidesOf(key *discover.ForeignKey) side.Key {
	return side.Key{From: side.Of(key.FromTable, key.FromColumns...), To: side.Of(key.ToTable, key.ToColumns...)}
}

// tryWeights searches once, and judges the candidates again with each weight in place of the product's.
func (d *database) tryWeights(ctx context.Context, e *engine.Engine, joins []side.Key, sums map[float64]float64) error {
	scanned, err := e.Scan(ctx, engine.ForKeys)
	if err != nil {
		return err
	}
	var evidence keys.Evidence
	for _, join := range joins {
		evidence.Joins = append(evidence.Joins, keys.UsedJoin{Sides: join, Queries: 1})
	}
	found, err := scanned.FindKeys(ctx, survey.Options{Threshold: 0.5}, evidence)
	if err != nil {
		return err
	}
	for _, weight := range weights {
		for _, candidate := range slices.Concat(found.Ranker.Groups()...) {
			if candidate.Voucher != "" {
				candidate.Vouched = weight
			}
		}
		var chosen []side.Key
		for _, reference := range keys.Judge(found.Counted, false) {
			chosen = append(chosen, reference.Key)
		}
		sums[weight] += d.f1(chosen) / float64(*logs)
	}
	return nil
}
