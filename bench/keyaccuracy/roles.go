package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/gbkmv/gbkmv/bench/internal/measure"
	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
)

// roleCounts holds what gbkmv tables says against the labels of some warehouses.
type roleCounts struct {
	warehouses             int
	tables, rightGrains    int
	origins, trueOrigins   int
	derived, withAnyOrigin int
}

// printRoles scores the warehouses that have a tables.csv and a lineage.csv. It uses the embedded model.
func printRoles(ctx context.Context, databases []*database, listed *regexp.Regexp) error {
	labels := []string{"studied", "set aside", "projects", "projects, set aside", "tidy databases " + modelled}
	rows := make([]roleCounts, len(labels))
	for _, d := range databases {
		if _, err := os.Stat(filepath.Join(filepath.Dir(d.folder), "lineage.csv")); err != nil || d.origin == generated {
			continue
		}
		row := 0
		if d.collection == "projects" {
			row = 2
		}
		if d.origin == setAside {
			row++
		}
		grains, upstream, err := readLabels(filepath.Dir(d.folder))
		if err != nil {
			return err
		}
		if err := rows[row].add(ctx, d, grains, upstream, listed); err != nil {
			return err
		}
	}
	if err := rows[len(rows)-1].addModelled(ctx, databases, listed); err != nil {
		return err
	}
	measure.Header("`gbkmv tables`", "Warehouses:", "Tables:", "Grain right:", "Named origins that are upstream:", "Derived tables with an origin:")
	for i, c := range rows {
		share := func(part, all int) string {
			if all == 0 {
				return ""
			}
			return decimals(float64(part) / float64(all))
		}
		if c.warehouses > 0 {
			measure.Row(labels[i], c.warehouses, c.tables, share(c.rightGrains, c.tables),
				share(c.trueOrigins, c.origins), share(c.withAnyOrigin, c.derived))
		}
	}
	return nil
}

// addModelled scores the origins in the tidy databases that are given marts.
func (c *roleCounts) addModelled(ctx context.Context, databases []*database, listed *regexp.Regexp) error {
	db, err := capi.Open(nil)
	if err != nil {
		return err
	}
	defer db.Close()
	for _, r := range recipes(databases) {
		if r.kind != modelled || isUnseen(r.layering.source) && isUnseen(r.layering.copy) {
			continue
		}
		d, err := r.layering.apply(ctx, db, r.members[0], *work)
		if err == nil {
			err = c.add(ctx, d, nil, d.upstream, listed)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (c *roleCounts) add(ctx context.Context, d *database, grains map[string]string, upstream map[string][]string, listed *regexp.Regexp) error {
	catalog, err := discover.Open(ctx, []string{d.folder}, discover.Options{})
	if err != nil {
		return fmt.Errorf("%s: %w", d.name, err)
	}
	defer catalog.Close()
	roles, err := catalog.Tables(ctx, discover.TableOptions{})
	if err != nil {
		return fmt.Errorf("%s: %w", d.name, err)
	}
	paths := map[string]string{} // by the names in results, which lack the folder unless it is needed
	for _, file := range d.files() {
		paths[tableOf(file)], paths[d.tableAt(file)] = d.tableAt(file), d.tableAt(file)
	}
	c.warehouses++
	for _, role := range roles {
		note := func(format string, args ...any) {
			if *mistakesIn != "" && listed.MatchString(d.name) {
				fmt.Printf("%s/%s: %s\n", d.name, role.Table, fmt.Sprintf(format, args...))
			}
		}
		table := paths[role.Table]
		if grain := grains[role.Table]; grain != "" {
			c.tables++
			if slices.Equal(slices.Sorted(slices.Values(role.Grain)), slices.Sorted(strings.SplitSeq(grain, "+"))) {
				c.rightGrains++
			} else {
				note("grain %v, not %s", role.Grain, grain)
			}
		}
		for _, origin := range role.DerivedFrom {
			c.origins++
			if isUpstream(upstream, paths[origin], table) {
				c.trueOrigins++
			} else {
				note("origin %s, not %v: %s", origin, upstream[table], role.Reason)
			}
		}
		if slices.ContainsFunc(d.files(), func(file string) bool { return isUpstream(upstream, d.tableAt(file), table) }) {
			c.derived++
			if len(role.DerivedFrom) > 0 {
				c.withAnyOrigin++
			} else {
				note("no origin, but %v", upstream[table])
			}
		}
	}
	return nil
}

func readLabels(folder string) (grains map[string]string, upstream map[string][]string, err error) {
	grains, upstream = map[string]string{}, map[string][]string{}
	tables, err := readRecords(filepath.Join(folder, "tables.csv"), ',')
	if err != nil {
		return nil, nil, err
	}
	for _, record := range tables {
		grains[record["table"]] = record["grain"]
	}
	lineage, err := readRecords(filepath.Join(folder, "lineage.csv"), ',')
	for _, record := range lineage {
		upstream[record["table"]] = append(upstream[record["table"]], record["upstream"])
	}
	return grains, upstream, err
}

// isUpstream reports whether a table was made from another, by any number of steps.
func isUpstream(upstream map[string][]string, origin, table string) bool {
	return slices.ContainsFunc(upstream[table], func(direct string) bool { return direct == origin || isUpstream(upstream, origin, direct) })
}
