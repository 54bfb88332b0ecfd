package column

import (
	"fmt"
	"strings"
	"time"

	"github.com/gbkmv/gbkmv/internal/value/canon"
)

func (t *Type) spellTime(raw []byte) string {
	switch t.Kind {
	case Time:
		return clock(canon.Split(signed(raw), t.Unit))
	case ZonedTime:
		micros, offset := zonedTime(raw)
		sign := "+"
		if offset < 0 {
			sign, offset = "-", -offset
		}
		zone := strings.TrimSuffix(strings.TrimSuffix(clock(offset, 0), ":00"), ":00")
		return clock(canon.Split(micros, canon.Microsecond)) + sign + zone
	case Interval:
		return spellInterval(signed(raw[:4]), signed(raw[4:8]), signed(raw[8:]), t.Unit)
	}
	ticks := signed(raw)
	if canon.Infinite(ticks, t.Unit) {
		if ticks < 0 {
			return "-infinity"
		}
		return "infinity"
	}
	at := time.Unix(canon.Split(ticks, t.Unit)).UTC()
	year, era := at.Year(), ""
	if year <= 0 {
		year, era = 1-year, " (BC)"
	}
	text := fmt.Sprintf("%04d-%02d-%02d%s", year, at.Month(), at.Day(), era)
	if t.Unit != canon.Day {
		text += " " + clock(int64(at.Hour()*3600+at.Minute()*60+at.Second()), int64(at.Nanosecond()))
	}
	if t.Zoned {
		text += "+00"
	}
	return text
}

func clock(seconds, nanos int64) string {
	text := fmt.Sprintf("%02d:%02d:%02d", seconds/3600, seconds/60%60, seconds%60)
	if nanos == 0 {
		return text
	}
	return text + strings.TrimRight(fmt.Sprintf(".%09d", nanos), "0")
}

func spellInterval(months, days, ticks, unit int64) string {
	var parts []string
	for i, n := range []int64{months / 12, months % 12, days} {
		if part := fmt.Sprint(n, " ", [...]string{"year", "month", "day"}[i]); n == 1 || n == -1 {
			parts = append(parts, part)
		} else if n != 0 {
			parts = append(parts, part+"s")
		}
	}
	if ticks < 0 {
		parts = append(parts, "-"+clock(canon.Split(-ticks, unit)))
	} else if ticks > 0 || len(parts) == 0 {
		parts = append(parts, clock(canon.Split(ticks, unit)))
	}
	return strings.Join(parts, " ")
}
