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
	var studied, unseen roleCounts
	for _, d := range databases {
		if _, err := os.Stat(filepath.Join(filepath.Dir(d.folder), "lineage.csv")); err != nil || d.origin == generated {
			continue
		}
		counts := &studied
		if d.origin == setAside {
			counts = &unseen
		}
		mistakes, err := counts.add(ctx, d)
		if err != nil {
			return fmt.Errorf("%s: %w", d.name, err)
		}
		if *mistakesIn != "" && listed.MatchString(d.name) {
			fmt.Println(strings.Join(mistakes, "\n"))
		}
	}
	measure.Header("`gbkmv tables`", "Warehouses:", "Tables:", "Grain right:", "Named origins that are upstream:", "Derived tables with an origin:")
	for i, c := range []roleCounts{studied, unseen} {
		share := func(part, all int) string { return fmt.Sprintf("%.3f", float64(part)/float64(max(1, all))) }
		if c.warehouses > 0 {
			measure.Row([]string{"studied", "set aside"}[i], c.warehouses, c.tables, share(c.rightGrains, c.tables),
				share(c.trueOrigins, c.origins), share(c.withAnyOrigin, c.derived))
		}
	}
	return nil
}

func (c *roleCounts) add(ctx context.Context, d *database) (mistakes []string, err error) {
	grains, upstream, err := readLabels(filepath.Dir(d.folder))
	if err != nil {
		return nil, err
	}
	catalog, err := discover.Open(ctx, []string{d.folder}, discover.Options{})
	if err != nil {
		return nil, err
	}
	defer catalog.Close()
	roles, err := catalog.Tables(ctx, discover.TableOptions{})
	if err != nil {
		return nil, err
	}
	c.warehouses++
	for _, role := range roles {
		note := func(format string, args ...any) {
			mistakes = append(mistakes, d.name+"/"+role.Table+": "+fmt.Sprintf(format, args...))
		}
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
			if isUpstream(upstream, origin, role.Table) {
				c.trueOrigins++
			} else {
				note("origin %s, not %v: %s", origin, upstream[role.Table], role.Reason)
			}
		}
		if len(upstream[role.Table]) > 0 {
			c.derived++
			if len(role.DerivedFrom) > 0 {
				c.withAnyOrigin++
			} else {
				note("no origin, but %v", upstream[role.Table])
			}
		}
	}
	return mistakes, nil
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
