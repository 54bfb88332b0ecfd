package measure

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Header begins a Markdown table. A heading that ends in a colon, which is not
// printed, has its column aligned to the right.
func Header(headings ...string) {
	names, rules := make([]any, len(headings)), "|"
	for i, heading := range headings {
		name, right := strings.CutSuffix(heading, ":")
		names[i] = name
		if right {
			rules += "--:|"
		} else {
			rules += "---|"
		}
	}
	fmt.Println()
	Row(names...)
	fmt.Println(rules)
}

// Row prints a row of a Markdown table. A float64 gets two decimals, and NaN a dash.
func Row(cells ...any) {
	for _, cell := range cells {
		if x, ok := cell.(float64); ok {
			cell = fmt.Sprintf("%.2f", x)
			if math.IsNaN(x) {
				cell = "–"
			}
		}
		fmt.Print("| ", cell, " ")
	}
	fmt.Println("|")
}

// Seconds spells a time in the unit that suits it.
func Seconds(s float64) string {
	switch {
	case s >= 1:
		return digits(s) + " s"
	case s >= 1e-3:
		return digits(s*1e3) + " ms"
	}
	return digits(s*1e6) + " µs"
}

// Bytes spells a size in the decimal unit that suits it.
func Bytes(n int64) string {
	if n >= 1e6 {
		return digits(float64(n)/1e6) + " MB"
	}
	return digits(float64(n)/1e3) + " kB"
}

// Times spells a ratio.
func Times(ratio float64) string { return digits(ratio) + "×" }

// digits keeps two significant digits of a small number, and the whole part of a large one.
func digits(x float64) string {
	decimals := 0
	if x < 0.995 {
		decimals = 2
	} else if x < 9.95 {
		decimals = 1
	}
	return strconv.FormatFloat(x, 'f', decimals, 64)
}
