package grid

import (
	"bytes"
	"strings"
	"time"
)

// A moment is a cell taken apart as a date, with or without a time.
type moment struct {
	year, month, day int
	// open says that the spelling leaves the order open, as 01/02/2024 does. Month holds the first number.
	open   bool
	dotted bool
	iso    bool
	clock  bool  // has a time of day
	zoned  bool  // has an offset from UTC
	nanos  int64 // since midnight, less the offset
}

// A scanner steps through a cell.
type scanner struct {
	b []byte
	i int
}

func (s *scanner) done() bool { return s.i == len(s.b) }

func (s *scanner) take(c byte) bool {
	if s.i < len(s.b) && s.b[s.i] == c {
		s.i++
		return true
	}
	return false
}

// spaces reads one space, or the two with which SQL Server pads a number.
func (s *scanner) spaces() bool {
	ok := s.take(' ')
	s.take(' ')
	return ok
}

// weekday passes over one, as in "Wed, " or "Wednesday, ".
func (s *scanner) weekday() {
	start := s.i
	if word := s.word(); len(word) < 3 || !strings.Contains("Mon Tue Wed Thu Fri Sat Sun", string(word[:3])) || !s.take(',') || !s.take(' ') {
		s.i = start
	}
}

// number reads up to nine digits and says how many there were.
func (s *scanner) number() (value, digits int) {
	for ; s.i < len(s.b) && isDigit(s.b[s.i]) && digits < 9; s.i++ {
		value, digits = value*10+int(s.b[s.i]-'0'), digits+1
	}
	return value, digits
}

func (s *scanner) word() []byte {
	start := s.i
	for s.i < len(s.b) && s.b[s.i]|0x20-'a' < 26 {
		s.i++
	}
	return s.b[start:s.i]
}

// monthName reads an English month, whole or cut short; 0 if there is none.
func (s *scanner) monthName() int {
	word := s.word()
	for month := time.January; month <= time.December && len(word) >= 3; month++ {
		name := month.String()
		if name[0] == word[0]&^0x20 && len(word) <= len(name) && bytes.EqualFold(word, []byte(name[:len(word)])) {
			s.take('.')
			return int(month)
		}
	}
	return 0
}

// year reads four digits, or two, which mean 1969 to 2068 as in POSIX.
func (s *scanner) year(allowShort bool) (int, bool) {
	year, digits := s.number()
	if digits == 2 && allowShort {
		return 1969 + (year+31)%100, true
	}
	return year, digits == 4
}

func (m *moment) parse(b []byte) bool {
	if len(b) < 6 || len(b) > 48 {
		return false
	}
	*m = moment{}
	s := scanner{b: b}
	if !m.parseISO(&s) && !m.parseDate(&s) {
		return false
	}
	if s.done() {
		return true
	}
	s.take(',')
	if !s.take('T') && !s.take(':') && !s.spaces() {
		return false
	}
	var ok bool
	m.nanos, ok = s.timeOfDay()
	if !ok {
		return false
	}
	m.clock = true
	return s.done() || m.parseZone(&s)
}

// parseISO reads a cell that starts like 2024-01-31.
func (m *moment) parseISO(s *scanner) bool {
	b := s.b
	if len(b) < 10 || b[4] != '-' || b[7] != '-' {
		return false
	}
	pair := func(at int) int {
		if isDigit(b[at]) && isDigit(b[at+1]) {
			return int(b[at]-'0')*10 + int(b[at+1]-'0')
		}
		return -1
	}
	century, year, month, day := pair(0), pair(2), pair(5), pair(8)
	if century|year|month|day < 0 {
		return false
	}
	m.year, m.month, m.day, m.iso, s.i = century*100+year, month, day, true, 10
	return true
}

func (m *moment) parseDate(s *scanner) (ok bool) {
	s.weekday()
	first, digits := s.number()
	if digits == 0 { // Jan 31, 2024
		m.month = s.monthName()
		if m.month == 0 || !s.spaces() {
			return false
		}
		m.day, _ = s.number()
		s.take(',')
		if !s.take(' ') {
			return false
		}
		m.year, ok = s.year(false)
		return ok
	}
	if s.done() || digits == 3 || digits > 4 {
		return false
	}
	separator := s.b[s.i]
	if digits == 2 && separator|0x20-'a' < 26 { // 31JAN2024
		m.day, m.month = first, s.monthName()
		m.year, ok = s.year(false)
		return ok && m.month > 0
	}
	s.i++
	if separator != '-' && separator != '/' && separator != '.' && separator != ' ' {
		return false
	}
	second, secondDigits := s.number()
	if secondDigits == 0 {
		second = s.monthName()
	} else if secondDigits > 2 || separator == ' ' {
		return false
	}
	if !s.take(separator) {
		return false
	}
	switch {
	case digits == 4: // 2024/01/31
		m.year, m.month = first, second
		m.day, digits = s.number()
		// 2024.1.3 is a version at least as often as it is a date.
		return digits == 2 && secondDigits != 1 || digits <= 2 && separator != '.'
	case secondDigits == 0: // 31 Jan 2024
		m.day, m.month = first, second
		m.year, ok = s.year(true)
	default: // 31/01/2024; a short year only after slashes or as in 31.01.24, since 1.2.10 is a version
		m.month, m.day, m.open, m.dotted = first, second, true, separator == '.'
		m.year, ok = s.year(separator == '/' || m.dotted && digits == 2 && secondDigits == 2)
	}
	return ok
}

// timeOfDay reads 9:30, 09:30:15.25, 9:30 PM or Oracle's 09.30.15 PM as nanoseconds since midnight.
func (s *scanner) timeOfDay() (int64, bool) {
	hour, digits := s.number()
	mark := byte(':')
	if digits == 2 && s.i+3 < len(s.b) && s.b[s.i] == '.' && s.b[s.i+3] == '.' {
		mark = '.'
	}
	if digits == 0 || digits > 2 || !s.take(mark) {
		return 0, false
	}
	minute, digits := s.number()
	second, nanos := 0, 0
	if digits == 2 && s.take(mark) {
		second, digits = s.number()
		if digits == 2 && s.take('.') {
			var places int
			for nanos, places = s.number(); places < 9; places++ {
				nanos *= 10
			}
		}
	}
	before := s.i
	s.take(' ')
	if word := s.word(); len(word) == 2 && word[1]|0x20 == 'm' && hour >= 1 && hour <= 12 && (word[0]|0x20 == 'a' || word[0]|0x20 == 'p') {
		hour %= 12
		if word[0]|0x20 == 'p' {
			hour += 12
		}
	} else {
		s.i = before
	}
	return int64(hour*3600+minute*60+second)*1e9 + int64(nanos), digits == 2 && hour < 24 && minute < 60 && second < 60
}

func (m *moment) parseZone(s *scanner) bool {
	m.zoned = true
	s.take(' ')
	sign := int64(1)
	if s.take('-') {
		sign = -1
	} else if !s.take('+') {
		zone := string(s.b[s.i:])
		return zone == "Z" || zone == "UTC" || zone == "GMT"
	}
	hours, digits := s.number()
	minutes := 0
	if digits == 4 {
		hours, minutes, digits = hours/100, hours%100, 2
	} else if digits == 2 && s.take(':') {
		minutes, digits = s.number()
	}
	m.nanos -= sign * int64(hours*60+minutes) * 60e9
	return digits == 2 && hours < 24 && minutes < 60 && s.done()
}

var daysBefore = [13]int{0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365}

// days counts from 1970-01-01. It fails for a day that the calendar lacks.
func (m *moment) days(dayFirst bool) (int64, bool) {
	month, day := m.month, m.day
	if m.open && dayFirst {
		month, day = day, month
	}
	if m.year < 1 || month < 1 || month > 12 || day < 1 {
		return 0, false
	}
	start, end := daysBefore[month-1], daysBefore[month]
	if m.year%4 == 0 && (m.year%100 != 0 || m.year%400 == 0) && month >= 2 {
		end++
		if month > 2 {
			start++
		}
	}
	y := m.year - 1
	const epoch = 719162 // days from 0001-01-01
	return int64(y*365 + y/4 - y/100 + y/400 + start + day - 1 - epoch), day <= end-start
}

// parseClock reads a time of day alone, in microseconds. It needs the seconds: 12:30 may be a score or a duration.
func parseClock(b []byte) (int64, bool) {
	if len(b) < 8 || b[2] != ':' || b[5] != ':' {
		return 0, false
	}
	s := scanner{b: b}
	nanos, ok := s.timeOfDay()
	return nanos / 1000, ok && s.done() && nanos%1000 == 0
}

// endOfTime is 1 for the date that PostgreSQL and DuckDB spell infinity, -1 for its opposite, and else 0.
func endOfTime(b []byte) int64 {
	switch string(b) {
	case "infinity":
		return 1
	case "-infinity":
		return -1
	}
	return 0
}
