package grid

import (
	"bytes"
	"slices"
)

// addStored takes in a spreadsheet's own number, which fits among text with either decimal mark.
func (t *Tally) addStored(b []byte) readings {
	var n number
	if !n.parse(b, '.') {
		return 0
	}
	t.finite, t.respelled, t.point, t.comma = true, true, t.point|n.traits, t.comma|n.traits
	return asNumber
}

// classifyString is classify for a cell whose format says that it is text.
func (t *Tally) classifyString(b []byte) readings {
	var m moment
	if m.parse(b) {
		return t.addMoment(&m, b)
	}
	if _, ok := parseClock(b); ok {
		return asClock
	}
	return 0
}

func (t *Tally) addCode(b []byte) {
	if slices.ContainsFunc(b, func(c byte) bool { return c-'A' >= 26 }) {
		return
	}
	t.codes++
	if len(b) == 2 {
		t.pairs++
		if countries()[b[0]-'A'][b[1]-'A'] {
			t.countries++
		}
	}
}

// classify gives the readings that a cell allows, and notes what they ask of the column's type.
func (t *Tally) classify(b []byte) readings {
	switch _, places, ok := small(b); {
	case ok && places == 0:
		t.finite, t.respelled = true, t.respelled || string(b) == "-0"
		t.pointScales.all, t.commaScales.all = t.pointScales.all|1, t.commaScales.all|1
		return asNumber
	case ok && t.refuted&asCommaNumber != 0 && t.finite && (t.point&decimals != 0 || isZeros(b[len(b)-places:])):
		// One more fraction, or one more 12.0, tells nothing of the type.
		t.respelled = true
		t.pointScales.add(places, b[len(b)-1])
		return asPointNumber
	}
	// No cell is both, so the column's earlier cells say which to try first.
	var m moment
	if !t.finite && m.parse(b) {
		return t.addMoment(&m, b)
	}
	if allowed := t.addNumber(b); allowed != 0 {
		digits := bytes.TrimPrefix(b, []byte("-"))
		t.finite, t.respelled = true, t.respelled || skipDigits(digits, 0) < len(digits)
		return allowed
	}
	if t.finite && m.parse(b) {
		return t.addMoment(&m, b)
	}
	if _, ok := nonFinite(b); ok {
		t.point |= fractional | decimals
		t.comma |= fractional | decimals
		if endOfTime(b) != 0 {
			return asNumber | asDate
		}
		return asNumber
	}
	if _, ok := parseBool(b); ok {
		return asBool
	}
	if _, ok := parseClock(b); ok {
		return asClock
	}
	return 0
}

func (t *Tally) addNumber(b []byte) (allowed readings) {
	var n number
	var seen traits
	if n.parse(b, '.') {
		allowed, seen = asPointNumber, n.traits
		t.point |= n.traits
		n.addScale(&t.pointScales)
		if n.isRounded() {
			keepLeast(&t.rounded, b)
		}
		if t.refuted&asCommaNumber != 0 {
			return allowed
		}
	}
	if n.parse(b, ',') {
		allowed |= asCommaNumber
		t.comma |= n.traits
		n.addScale(&t.commaScales)
		if n.isRounded() {
			keepLeast(&t.rounded, b)
		}
		if allowed == asNumber && (seen|n.traits)&grouped != 0 {
			keepLeast(&t.marked, b)
		}
	}
	return allowed
}

func (t *Tally) addMoment(m *moment, b []byte) (allowed readings) {
	_, ok := m.days(false)
	if ok {
		allowed = asMonthFirst
	}
	if m.open {
		_, ok = m.days(true)
	}
	if ok {
		allowed |= asDayFirst
	}
	if m.open && allowed == asDate && m.day != m.month {
		keepLeast(&t.open, b)
		t.undotted = t.undotted || !m.dotted
	}
	t.dates, t.localDates = true, t.localDates || !m.iso
	t.clock = t.clock || m.clock
	t.zoned = t.zoned || m.zoned
	t.nanos = t.nanos || m.nanos%1000 != 0
	t.distant = t.distant || m.year < firstNanoYear || m.year > lastNanoYear
	return allowed
}

// A Look is what a cell seems to be, seen alone.
type Look uint8

// The looks of a cell.
const (
	LooksMissing Look = iota
	LooksText
	LooksNumber
	LooksOther // a date, a time or a truth value
)

// LookOf sorts a cell for those who must tell a header from a row. Digits look like a number even with leading zeros.
func LookOf(b []byte) Look {
	if len(b) == 0 || defaultLexicon.find(b) != 0 {
		return LooksMissing
	}
	var t Tally
	switch allowed := t.classify(b); {
	case t.finite || skipDigits(b, 0) == len(b):
		return LooksNumber
	case allowed != 0 && allowed&asNumber == 0:
		return LooksOther
	}
	return LooksText
}
