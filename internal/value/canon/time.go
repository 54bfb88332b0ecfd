package canon

import "math"

// Units of time, in nanoseconds.
const (
	Microsecond = 1e3
	Millisecond = 1e6
	Second      = 1e9
	Day         = 86400 * Second
)

// Infinite reports whether ticks is one of the two values that DuckDB reserves
// for the ends of time. Dates count days in 32 bits.
func Infinite(ticks, unit int64) bool {
	if unit == Day {
		return ticks == math.MaxInt32 || ticks == -math.MaxInt32
	}
	return ticks == math.MaxInt64 || ticks == -math.MaxInt64
}

// Instant hashes the moment ticks × unit nanoseconds after 1970 began.
func Instant(ticks, unit int64) uint64 {
	if Infinite(ticks, unit) {
		return Word(Instants, uint64(max(-1, min(1, ticks))*math.MaxInt64))
	}
	return Moment(Split(ticks, unit))
}

// Moment hashes a finite instant, as Split gives it.
func Moment(seconds, nanos int64) uint64 {
	const most = math.MaxInt64 - 1 // microseconds, either side of 1970
	micros := nanos / Microsecond
	if nanos%Microsecond == 0 && seconds <= (most-micros)/1e6 && seconds >= -int64((most+uint64(micros))/1e6) {
		return Word(Instants, uint64(seconds*1e6+micros))
	}
	return Word(Word(FarInstants, uint64(seconds)), uint64(nanos))
}

// FitsMicroseconds reports whether ticks of a unit no finer than a microsecond
// make a finite int64 count of microseconds.
func FitsMicroseconds(ticks, unit int64) bool {
	most := (math.MaxInt64 - 1) / (unit / Microsecond)
	return ticks >= -most && ticks <= most
}

// Split gives whole seconds, rounded down, and the nanoseconds left over.
func Split(ticks, unit int64) (seconds, nanos int64) {
	if unit >= Second {
		return ticks * (unit / Second), 0
	}
	perSecond := Second / unit
	seconds, rest := ticks/perSecond, ticks%perSecond
	if rest < 0 {
		seconds, rest = seconds-1, rest+perSecond
	}
	return seconds, rest * unit
}

// Span is the length of an interval. As in SQL, a month is 30 days and a day is
// 24 hours.
func Span(months, days int32, ticks, unit int64) (seconds, nanos int64) {
	seconds, nanos = Split(ticks, unit)
	return seconds + (int64(months)*30+int64(days))*86400, nanos
}

// Interval hashes a length of time, as Span gives it.
func Interval(seconds, nanos int64) uint64 {
	return Word(Word(Intervals, uint64(seconds)), uint64(nanos))
}
