package survey

import (
	"strings"
	"time"

	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/value/canon"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// daysOf gives the first and the last day of a column of dates, of times, or of numbers such as 20240131, as days
// since 1970.
func daysOf(c *known.Column) (first, last int64, ok bool) {
	if c.Min == nil || c.Max == nil {
		return 0, 0, false
	}
	day := func(text string) (int64, bool) {
		layout := "20060102"
		if c.Family() == column.Instant {
			layout = time.DateOnly
			text, _, _ = strings.Cut(text, " ")
		}
		moment, err := time.Parse(layout, text)
		return moment.Unix() / (24 * 60 * 60), err == nil && moment.Year() > 1800 && moment.Year() < 2300
	}
	first, hasFirst := day(*c.Min)
	last, hasLast := day(*c.Max)
	return first, last, hasFirst && hasLast
}

// ShareDays reports whether the days of two columns may overlap.
func ShareDays(a, b *known.Column) bool {
	firstOfA, lastOfA, isAKnown := daysOf(a)
	firstOfB, lastOfB, isBKnown := daysOf(b)
	return !isAKnown || !isBKnown || firstOfA <= lastOfB && firstOfB <= lastOfA
}

// SpanSameDays reports whether two columns begin on one day, and end on one that is weeks later.
func SpanSameDays(a, b *known.Column) bool {
	firstOfA, lastOfA, isAKnown := daysOf(a)
	firstOfB, lastOfB, isBKnown := daysOf(b)
	return isAKnown && isBKnown && firstOfA == firstOfB && lastOfA == lastOfB && lastOfA-firstOfA >= 14
}

// describeDays notes how a column's values lie in the calendar.
func describeDays(s *features.Column, c *known.Column) {
	const fewestDays = 28
	isMidnight := func(text *string) bool {
		return !strings.Contains(*text, " ") || strings.Contains(*text+"+", " 00:00:00+")
	}
	if c.Family() == column.Instant && c.Min != nil {
		s.HasTimeOfDay = !isMidnight(c.Min) || !isMidnight(c.Max)
	}
	first, last, ok := daysOf(c)
	if s.HasTimeOfDay || c.Distinct < 2 || c.Min == nil {
		return
	}
	if !ok {
		// A calendar may have a row for "unknown", far from the others. It still has the days after most of its days.
		s.IsEveryDay = c.Family() == column.Instant && c.Distinct >= fewestDays && hasNextDays(c)
		return
	}
	days := last - first + 1
	s.IsEveryDay = c.Distinct >= fewestDays && (10*c.Distinct >= 9*days || hasNextDays(c))
	isFirstOfMonth := func(day int64) bool { return time.Unix(day*24*60*60, 0).UTC().Day() == 1 }
	s.IsMonthly = isFirstOfMonth(first) && isFirstOfMonth(last) && 28*(c.Distinct-1) <= days
}

// hasNextDays reports whether a column of dates has every day of the year before the last of them, or that of the year
// after the first.
func hasNextDays(c *known.Column) bool {
	const step, tries = 7, 40
	for direction, text := range map[int]*string{1: c.Min, -1: c.Max} {
		start, err := time.Parse(time.DateOnly, (*text + strings.Repeat(" ", 10))[:10])
		found := 0
		tried := 0
		for i := 1; err == nil && i <= tries; i++ {
			if has, isKnown := c.Has(canon.Moment(start.AddDate(0, 0, direction*i*step).Unix(), 0)); isKnown {
				tried++
				if has {
					found++
				}
			}
		}
		if found >= 4 && found == tried {
			return true
		}
	}
	return false
}

// calendarOf says, from 0 to 1, how plainly a table is a list of days. A daily sum has a row for each day too, but its
// other columns are figures, where a calendar's are the day's month, weekday and the like.
func calendarOf(t *features.Table, columns []*known.Column) float64 {
	hasDays := false
	figures := 0.0
	for i, c := range columns {
		s := &t.Columns[i]
		hasDays = hasDays || s.IsEveryDay && 20*c.Distinct >= 19*t.Rows
		isCounter := s.Integers != nil && 20*c.Distinct >= 19*t.Rows && 10*s.Integers.Runs() < c.Distinct
		if c.Family() == column.Float && !s.IsEveryDay && !isCounter && (!c.HoldsOnlyIntegers() && s.Integers == nil || c.Distinct > max(370, t.Rows/5)) {
			figures++
		}
	}
	if !hasDays {
		return 0
	}
	return max(0, 1-3*figures/float64(len(columns)))
}
