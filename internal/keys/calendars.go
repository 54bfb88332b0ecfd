package keys

import (
	"slices"

	"github.com/gbkmv/gbkmv/internal/keys/features"
	"github.com/gbkmv/gbkmv/internal/keys/survey"
	"github.com/gbkmv/gbkmv/internal/known"
	"github.com/gbkmv/gbkmv/internal/side/reading"
)

// byDay pairs each column of times with the calendars that have a row for most of its days, both read as days.
func (s *Singles) byDay() (pairs []known.Pair) {
	var calendars []*known.Column
	for t, table := range s.Tables {
		if table.Calendar < 0.5 {
			continue
		}
		if day := s.dayOf(t); day != nil {
			calendars = append(calendars, day)
		}
	}
	for t := 0; t < len(s.Known) && len(calendars) > 0; t++ {
		for _, c := range s.Known[t].Columns {
			at := survey.PlaceOf(c)
			if !s.Column(at).HasTimeOfDay || c.Table.IsWhole() || s.Names().IsAudit(at) || s.hasDayBeside(c) {
				continue
			}
			for _, day := range calendars {
				to := day.Table.Number
				if to != t && s.isNear(t, to) && !s.isPassedOver(at, to, day.Position) && survey.ShareDays(c, day.Plain()) {
					pairs = append(pairs, known.Pair{From: c.Read(reading.Reading{Form: reading.Day}), To: day})
				}
			}
		}
	}
	return pairs
}

// hasDayBeside reports whether the table also gives a time's day, in the column that is meant for the calendar.
func (s *Singles) hasDayBeside(time *known.Column) bool {
	return slices.ContainsFunc(time.Table.Columns, func(c *known.Column) bool {
		return !s.Column(survey.PlaceOf(c)).HasTimeOfDay && survey.SpanSameDays(c, time)
	})
}

// dayOf returns a calendar's key as dates: a column of dates if it has one, or else a number such as 20240131.
func (s *Singles) dayOf(calendar int) (day *known.Column) {
	for _, p := range s.parents.byTable[calendar] {
		switch statistics := s.Column(p.place); {
		case !p.isKey || !statistics.IsEveryDay:
		case statistics.Kind == features.Temporal:
			return p.Column
		case day == nil:
			day = p.Read(reading.Reading{Form: reading.Date})
		}
	}
	return day
}
