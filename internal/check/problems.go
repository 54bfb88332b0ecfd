package check

import (
	"fmt"
	"math"

	"github.com/gbkmv/gbkmv/internal/count"
	"github.com/gbkmv/gbkmv/internal/saved"
)

// Tolerances say how far today's data may be from the saved counts. Each is a share, from 0 to 1.
type Tolerances struct {
	// Jump is how far the share of the rows with a NULL, a marker or an orphan, or that repeat another, may rise.
	Jump float64
	// Shrink is the share of its rows that a table may lose.
	Shrink float64
	// Orphans, unless 0, allows new orphans, as long as their share of the key's values rises by no more.
	Orphans float64
}

// Problems says how a key has broken, if it has.
func (t Tolerances) Problems(was *saved.Key, now count.Overlapped, load Load) (problems []string) {
	for _, problem := range []string{duplicates(was, now.Parent), t.orphans(was, now, load)} {
		if problem != "" {
			problems = append(problems, problem)
		}
	}
	if was.Rows == 0 {
		return append(problems, brokenGrain(was, load)...)
	}
	if load.Rows == 0 {
		if t.Shrink < 1 {
			problems = append(problems, fmt.Sprintf("the table is empty, and had %d rows", was.Rows))
		}
		return problems
	}
	if float64(load.Rows) < (1-t.Shrink)*float64(was.Rows) {
		problems = append(problems, fmt.Sprintf("the table's rows fell from %d to %d", was.Rows, load.Rows))
	}
	problems = append(problems, t.lostValues(was, now, load)...)
	problems = append(problems, brokenGrain(was, load)...)
	if was.Grain == "" && was.RepeatColumns != "" && t.repeatsItself(was, load) {
		problems = append(problems, fmt.Sprintf("rows seem to be loaded twice: those that repeat another in %s rose %s",
			was.RepeatColumns, fromTo(was.RepeatedRows, was.Rows, load.RepeatedRows, load.Rows)))
	}
	return problems
}

func duplicates(was *saved.Key, parent count.Counts) string {
	switch {
	case parent.Duplicates <= was.Duplicates:
		return ""
	case was.Duplicates == 0:
		return fmt.Sprintf("the parent's key is not unique: %d rows have %d values", parent.Rows, parent.Distinct)
	}
	return fmt.Sprintf("the parent's duplicates rose from %d to %d", was.Duplicates, parent.Duplicates)
}

func (t Tolerances) orphans(was *saved.Key, now count.Overlapped, load Load) string {
	orphans := now.Child.Distinct - now.Shared
	containment := 1 - share(orphans, now.Child.Distinct)
	isTolerated := t.Orphans > 0 && share(orphans, now.Child.Distinct) <= share(was.Orphans, was.Distinct)+t.Orphans
	switch {
	case was.Orphans < 0 && containment < was.Containment-t.Orphans:
		return fmt.Sprintf("containment fell from %.6g to %.6g", was.Containment, containment)
	case was.Orphans >= 0 && orphans > was.Orphans && !isTolerated:
		return fmt.Sprintf("orphans rose from %d to %d", was.Orphans, orphans)
	case was.Rows > 0 && was.OrphanRows >= 0 && jumps(was.OrphanRows, was.Rows, now.OrphanRows, load.Rows, max(t.Jump, t.Orphans)):
		return "rows with an orphan rose " + fromTo(was.OrphanRows, was.Rows, now.OrphanRows, load.Rows)
	}
	return ""
}

// lostValues is for rows that no longer refer to any parent.
func (t Tolerances) lostValues(was *saved.Key, now count.Overlapped, load Load) (problems []string) {
	if t.Jump < 1 && load.NullRows == load.Rows && was.NullRows < was.Rows {
		return []string{"the key is NULL in every row"}
	}
	if jumps(was.NullRows, was.Rows, load.NullRows, load.Rows, t.Jump) {
		problems = append(problems, "NULLs rose "+fromTo(was.NullRows, was.Rows, load.NullRows, load.Rows))
	}
	if jumps(was.NoParentRows, was.Rows, load.NoParentRows, load.Rows, t.Jump) {
		problems = append(problems, `markers for "no parent" rose `+fromTo(was.NoParentRows, was.Rows, load.NoParentRows, load.Rows))
	}
	if problems == nil && t.Jump < 1 && was.Distinct > 0 && now.Child.Distinct == 0 {
		return []string{"no row refers to a parent any more"}
	}
	return problems
}

func brokenGrain(was *saved.Key, load Load) (problems []string) {
	if was.Grain == "" {
		return nil
	}
	if load.RepeatedRows > 0 {
		problem := fmt.Sprintf("the grain %s is broken: %d of %d rows repeat another", was.Grain, load.RepeatedRows, load.Rows)
		if 2*load.RepeatedRows == load.Rows {
			problem += ", as if the table was loaded twice"
		}
		problems = append(problems, problem)
	}
	if load.BlankRows > 0 {
		problems = append(problems, fmt.Sprintf("the grain %s has a NULL in %d of %d rows", was.Grain, load.BlankRows, load.Rows))
	}
	return problems
}

// repeatsItself is for a table without a grain, in which some rows are equal by chance. Their share grows no faster
// than the table does. Where most rows are equal already, only an exact multiple of the saved table gives itself away.
func (t Tolerances) repeatsItself(was *saved.Key, load Load) bool {
	isMultiple := load.Rows > was.Rows && load.Rows%was.Rows == 0 && load.Rows-load.RepeatedRows == was.Rows-was.RepeatedRows
	growth := max(1, float64(load.Rows)/float64(was.Rows))
	byChance := int64(growth * float64(was.RepeatedRows))
	return t.Jump < 1 && isMultiple || jumps(byChance, was.Rows, load.RepeatedRows, load.Rows, t.Jump)
}

// jumps reports whether the share of some rows has risen by more than the tolerance. In a small table it must also
// have risen by more than chance would explain, which is three standard deviations.
func jumps(was, wasRows, now, nowRows int64, tolerance float64) bool {
	expected := share(was, wasRows) * float64(nowRows)
	deviation := math.Sqrt(1 + expected*max(0, 1-share(was, wasRows)))
	return float64(now)-expected > max(tolerance*float64(nowRows), 3*deviation)
}

func share(part, whole int64) float64 {
	if whole == 0 {
		return 0
	}
	return float64(part) / float64(whole)
}

func fromTo(was, wasRows, now, nowRows int64) string {
	return fmt.Sprintf("from %.3g%% to %.3g%% of the rows", 100*share(was, wasRows), 100*share(now, nowRows))
}
