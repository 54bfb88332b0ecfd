package grid

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
)

// fields points to every field of the tally: those of a fixed size, and the texts.
func (t *Tally) fields() (fixed []any, texts []*string) {
	return []any{
		&t.values, &t.blanks, &t.binary, &t.trimmed, &t.oddlyPadded, &t.refuted, &t.point, &t.comma, &t.finite, &t.respelled,
		&t.pointScales.all, &t.pointScales.endingInZero, &t.commaScales.all, &t.commaScales.endingInZero,
		&t.undotted, &t.localDates, &t.clock, &t.zoned, &t.nanos, &t.distant, &t.bareWords, &t.quotedWords,
		&t.quoted, &t.codes, &t.pairs, &t.countries, &t.dates, &t.typed, &t.strays, &t.padded,
	}, []*string{&t.marked, &t.rounded, &t.open, &t.stray}
}

// MarshalBinary gives bytes that only the same build of gbkmv can read.
func (t *Tally) MarshalBinary() (data []byte, err error) {
	fixed, texts := t.fields()
	for i := 0; err == nil && i < len(fixed); i++ {
		data, err = binary.Append(data, binary.LittleEndian, fixed[i])
	}
	for _, text := range texts {
		data = append(binary.AppendUvarint(data, uint64(len(*text))), *text...)
	}
	return data, err
}

// UnmarshalBinary reads what MarshalBinary gave.
func (t *Tally) UnmarshalBinary(data []byte) error {
	r := bytes.NewBuffer(data)
	fixed, texts := t.fields()
	for _, field := range fixed {
		if err := binary.Read(r, binary.LittleEndian, field); err != nil {
			return err
		}
	}
	for _, text := range texts {
		length, err := binary.ReadUvarint(r)
		if err != nil || length > uint64(r.Len()) {
			return io.ErrUnexpectedEOF
		}
		*text = string(r.Next(int(length)))
	}
	return nil
}

// Conversion is equal for two rules, under the same Options, only if they make the same value of every cell.
func (r *Rule) Conversion() string {
	return fmt.Sprintln(r.Kind, r.List, r.point, r.dayFirst, r.bare, r.quoted, r.untrimmed, r.trimmed, r.respelled, r.grouped, r.localDates, r.oddlyPadded)
}
