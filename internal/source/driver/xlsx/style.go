package xlsx

import (
	"bytes"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// A style is what a number format says about the meaning of a number.
type style struct {
	date, clock bool
	digits      int // of a code padded with zeros, such as a ZIP code; else 0
}

func (w *Workbook) loadStyles(name string) error {
	var sheet struct {
		Formats []struct {
			ID   int    `xml:"numFmtId,attr"`
			Code string `xml:"formatCode,attr"`
		} `xml:"numFmts>numFmt"`
		Cells []struct {
			Format int `xml:"numFmtId,attr"`
		} `xml:"cellXfs>xf"`
	}
	if err := w.parse(name, &sheet); err != nil {
		return err
	}
	custom := map[int]style{}
	for _, format := range sheet.Formats {
		custom[format.ID] = styleOf(format.Code)
	}
	for _, cell := range sheet.Cells {
		s, ok := custom[cell.Format]
		if id := cell.Format; !ok { // the formats that ECMA-376 numbers
			s.date = id >= 14 && id <= 17 || id == 22 || id >= 27 && id <= 31 || id == 36 || id >= 50 && id <= 58
			s.clock = id >= 18 && id <= 22 || id >= 32 && id <= 35 || id == 45 || id == 47
		}
		w.styles = append(w.styles, s)
	}
	return nil
}

var (
	elapsed    = regexp.MustCompile(`\[(h+|m+|s+)\]`)
	decoration = regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|[\\_*].|general`)
)

func styleOf(code string) style {
	code = strings.ToLower(code)
	if len(code) > 1 && strings.Trim(code, "0") == "" {
		return style{digits: len(code)}
	}
	if elapsed.MatchString(code) {
		return style{}
	}
	code = decoration.ReplaceAllString(code, "")
	clock := strings.ContainsAny(code, "hs")
	return style{clock: clock, date: strings.ContainsAny(code, "yd") || !clock && strings.Contains(code, "m")}
}

// number spells a numeric cell by its style.
func (w *Workbook) number(raw []byte, s style) []byte {
	if s == (style{}) && len(raw) <= 16 {
		return raw
	}
	serial, err := strconv.ParseFloat(string(raw), 64)
	if s == (style{}) {
		// Excel writes 1.1 as 1.1000000000000001, which would show in a column that holds text too.
		if err == nil && bytes.IndexByte(raw, '.') >= 0 && math.Abs(serial) < 1e15 {
			return strconv.AppendFloat(nil, serial, 'f', -1, 64)
		}
		return raw
	}
	const lastDay = 2958465 // 9999-12-31
	switch {
	case err != nil || !(serial >= 0):
		return raw
	case s.digits > 0 && serial == math.Trunc(serial):
		digits := strconv.FormatFloat(serial, 'f', 0, 64)
		return []byte(strings.Repeat("0", max(0, s.digits-len(digits))) + digits)
	case s.digits > 0 || serial >= lastDay+1:
		return raw
	}
	epoch := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	if w.from1904 {
		epoch = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	} else if serial < 60 {
		epoch = epoch.AddDate(0, 0, 1) // Excel counts a 29 February 1900
	}
	// A serial's precision ends near the millisecond.
	millis := int64(math.Round(serial * 86400e3))
	layout := "2006-01-02 15:04:05.999"
	if !s.date && serial < 1 {
		layout = "15:04:05.999"
	} else if !s.clock && millis%86400e3 == 0 {
		layout = time.DateOnly
	}
	return time.UnixMilli(epoch.UnixMilli()+millis).UTC().AppendFormat(nil, layout)
}
