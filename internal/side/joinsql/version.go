package joinsql

import "github.com/gbkmv/gbkmv/internal/side"

// version gives the conditions that pick one of a history's rows.
func (r Reference) version(by reader) []string {
	v := r.Key.Version
	if v == nil {
		return nil
	}
	end, _ := by.read("parent", r.To, side.Column{Name: v.End})
	switch {
	case v.At == "" && v.Is == "":
		return []string{end.sql + " IS NULL"}
	case v.At == "":
		return []string{end.is(v.Is)}
	}
	at, _ := by.read("child", r.From, side.Column{Name: v.At})
	start, _ := by.read("parent", r.To, side.Column{Name: v.Start})
	beforeEnd := at.inUTC() + " < " + end.inUTC()
	if v.IncludesLastDay {
		beforeEnd = "CAST(" + at.inUTC() + " AS DATE) <= " + end.inUTC()
	}
	return []string{at.inUTC() + " >= " + start.inUTC(), "(" + end.sql + " IS NULL OR " + beforeEnd + ")"}
}
