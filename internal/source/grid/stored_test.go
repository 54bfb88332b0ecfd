package grid

import (
	"reflect"
	"testing"
)

func TestEveryFieldOfATallyIsStored(t *testing.T) {
	var tally Tally
	fixed, texts := tally.fields()
	const inScales = 2 // each of the two has two fields of its own
	if stored, all := len(fixed)+len(texts), reflect.TypeFor[Tally]().NumField()+inScales; stored != all {
		t.Fatalf("%d of %d fields are stored", stored, all)
	}
	tally = Tally{values: 7, padded: true, commaScales: scales{3, 1}, stray: "\xff"}
	data, err := tally.MarshalBinary()
	var read Tally
	if err != nil || read.UnmarshalBinary(data) != nil || read != tally || read.UnmarshalBinary(data[:len(data)-1]) == nil {
		t.Errorf("%+v came back as %+v: %v", tally, read, err)
	}
}
