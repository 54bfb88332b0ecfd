package grid

import (
	"bytes"
	"flag"
	"math"
	"math/big"
	"strconv"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/gbkmv/gbkmv/internal/value/column"
)

func init() { _ = flag.Set("rapid.seed", "1") } // the command line overrules it

// read types and converts one column, and fails if the second pass refuses what the first allowed.
func read(t interface{ Fatalf(string, ...any) }, style Style, opts Options, texts ...string) column.Vector {
	var data []byte
	var strip Strip
	for _, text := range texts {
		cell := Cell{Span: Span{Start: uint32(len(data)), End: uint32(len(data) + len(text))}, Mark: Bare}
		if text == "" {
			cell.Mark = Missing
		}
		data, strip.Cells = append(data, text...), append(strip.Cells, cell)
	}
	tallies := make([]Tally, 1)
	tallies[0].addCells(data, strip.Cells, opts.lexicon(style))
	v, err := new(Converter).Convert(&Decide([]Header{{}}, tallies, style, opts)[0], data, strip)
	if err != nil {
		t.Fatalf("%q: %v", texts, err)
	}
	return v
}

func TestFractionsAreTheNearestDouble(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.StringMatching(`-?(0|[1-9][0-9]{0,14})\.[0-9]{0,20}[1-9](e-[0-9]{1,2})?`).Draw(t, "text")
		want, _ := strconv.ParseFloat(text, 64)
		for mark, spelled := range map[byte]string{'.': text, ',': strings.ReplaceAll(text, ".", ",")} {
			v := read(t, Separators, Options{Decimal: mark}, spelled)
			if got, _ := v.Number(0); got != want {
				t.Fatalf("%s read as %v", spelled, got)
			}
		}
	})
}

func TestIntegersKeepEveryDigit(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n := new(big.Int).Lsh(big.NewInt(rapid.Int64().Draw(t, "high")), rapid.UintRange(0, 80).Draw(t, "shift"))
		want := n.Add(n, big.NewInt(rapid.Int64Range(math.MinInt32, math.MaxInt32).Draw(t, "low"))).String()
		if v := read(t, Commas, Options{}, want, "1.0"); v.Text(0) != want {
			t.Fatalf("%s read as %s", want, v.Text(0))
		}
	})
}

func TestDatesMatchTheCalendar(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		at := time.Unix(rapid.Int64Range(-62e9, 253e9).Draw(t, "seconds"), 0).UTC()
		for _, layout := range []string{
			time.DateTime, "2006/1/2 3:04:05 PM", "02.01.2006 15:04:05", "2/1/2006 15:04:05", "Jan 2, 2006 15:04:05", "2 January 2006 15:04:05",
			"02Jan2006:15:04:05", "Jan _2 2006 3:04:05PM", "02-Jan-2006 03.04.05.000000 PM", "Monday, January 2, 2006 15:04:05", "2006-1-2 15:04:05",
		} {
			if v := read(t, Commas, Options{DateOrder: "dmy"}, at.Format(layout)); v.Text(0) != at.Format(time.DateTime) {
				t.Fatalf("%s read as %s", at.Format(layout), v.Text(0))
			}
		}
	})
}

func FuzzPassesAgree(f *testing.F) {
	for _, seed := range []string{"1|2.0|NA", "1.234|1,5|inf", "1e+05|99999999999999999999", "1/2/2024|13/1/24 1:00 pm|", "12:00:00|-", "true|?"} {
		f.Add(seed, uint8(1))
	}
	f.Fuzz(func(t *testing.T, cells string, style uint8) {
		texts := strings.Split(cells, "|")
		v := read(t, Style(style%4), Options{}, texts...)
		for i, text := range texts {
			if v.Type.Kind == column.Text && !v.IsNull(i) && string(v.Raw(i)) != text {
				t.Fatalf("%q read as %q", text, v.Raw(i))
			}
		}
	})
}

func TestShortIntegersAgreeWithStrconv(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.StringMatching(`[0-9]{1,9}|[0-9/:é .-]{0,9}`).Draw(t, "text")
		want, err := strconv.ParseUint(text, 10, 64)
		plain := err == nil && len(text) <= 8 && strconv.FormatUint(want, 10) == text
		word, ok := plainDigits([]byte(text+",1234567"), Span{End: uint32(len(text))})
		if ok != plain || ok && valueOfDigits(word) != want {
			t.Fatalf("%q read as %d, %v", text, valueOfDigits(word), ok)
		}
	})
}

// The same words for NULL, given by the user, turn the shortcuts off in the first pass, and put knows none.
func TestShortcutsAgreeWithTheGeneralCode(t *testing.T) {
	patterns := []string{
		`-?[0-9]{1,10}`, `-?[0-9]{0,9}\.[0-9]{0,9}`, `-?[1-9][0-9]{0,7}\.[0-9]{1,7}`, `[0-9.,/:é-]{0,10}`,
		`(16[78]|19[09]|20[02]|22[56])[0-9]-(0[1-9]|1[0-2])-(0[1-9]|2[0-8])`, `[12][0-9]{3}-[01][0-9]-[0-3][0-9]`, `[0-9:/]{4}[-,.][0-9:]{2}[-,.][0-9/]{2}`,
	}
	rapid.Check(t, func(t *rapid.T) {
		usual, other := rapid.SampledFrom(patterns).Draw(t, "usual"), rapid.SampledFrom(patterns).Draw(t, "other")
		data, cells := []byte("1.2.3.4."), []Cell{}
		for _, text := range rapid.SliceOfN(rapid.OneOf(rapid.StringMatching(usual), rapid.StringMatching(usual+"|"+other)), 1, 7).Draw(t, "cells") {
			cell := Cell{Span: Span{uint32(len(data)), uint32(len(data) + len(text))}, Mark: Mark(min(1, len(text)))}
			data, cells = append(data, text...), append(cells, cell)
		}
		data = append(data, "12345678"...)
		var rules [2]Rule
		for i, words := range []*lexicon{defaultLexicon, newLexicon(nullWords)} {
			tallies := make([]Tally, 1)
			tallies[0].addCells(data, cells, words)
			rules[i] = Decide([]Header{{}}, tallies, Separators, Options{})[0]
		}
		if rules[0] != rules[1] {
			t.Fatalf("with shortcuts %+v, without %+v", rules[0], rules[1])
		}
		for _, kind := range []Kind{Bigint, Double, Date} {
			rule, width := PlainRule(kind), types[kind].scalar.Width
			for _, cell := range cells {
				short, long := make([]byte, width), make([]byte, width)
				if (&Converter{values: short, data: data}).putPlain(rule, []Cell{cell}, 0) == 1 && (!rule.put(long, data[cell.Start:cell.End], Bare) || !bytes.Equal(short, long)) {
					t.Fatalf("%q as %s is %x by the shortcut, and %x without", data[cell.Start:cell.End], kind, short, long)
				}
			}
		}
	})
}

// Past the first few words of a batch, text takes a shortcut. A batch of one cell never does.
func TestTextIsTalliedAlikeInBatchesOfAnySize(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		words := rapid.SampledFrom([]string{"A", "a", "NA", "US", "XQ", "TRUCK", "TRUCKS", "Mail", "NULL", "None", "Nine", "-"})
		var data []byte
		var cells []Cell
		var whole, single Tally
		for _, word := range rapid.SliceOfN(words, 20, 60).Draw(t, "words") {
			mark := rapid.SampledFrom([]Mark{Bare, Bare, Bare, Quoted, Missing}).Draw(t, "mark")
			data, cells = append(data, word...), append(cells, Cell{Span: Span{uint32(len(data)), uint32(len(data) + len(word))}, Mark: mark})
			single.addCells(data, cells[len(cells)-1:], defaultLexicon)
		}
		whole.addCells(data, cells, defaultLexicon)
		whole.stray = single.stray // an example from the cells that were examined
		if whole != single {
			t.Fatalf("at once %+v, one by one %+v", whole, single)
		}
	})
}

func TestPlainDatesMatchTheCalendar(t *testing.T) {
	for day := time.Date(firstNanoYear, 1, 1, 0, 0, 0, 0, time.UTC); day.Year() <= lastNanoYear; day = day.Add(24 * time.Hour) {
		if days, ok := plainDate(day.AppendFormat(nil, time.DateOnly), Span{End: 10}); !ok || days*86400 != day.Unix() {
			t.Fatalf("%s read as %d, %v", day, days, ok)
		}
	}
}
