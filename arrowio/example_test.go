package arrowio_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/memory"

	"github.com/gbkmv/gbkmv/arrowio"
	"github.com/gbkmv/gbkmv/sketchcore"
)

func ExampleSketch() {
	sketch := func(t arrow.DataType, values string) *sketchcore.Sketch {
		column, _, err := array.FromJSON(memory.DefaultAllocator, t, strings.NewReader(values))
		if err != nil {
			log.Fatal(err)
		}
		defer column.Release()
		s, err := arrowio.Sketch(sketchcore.DefaultK, column)
		if err != nil {
			log.Fatal(err)
		}
		return s
	}
	customers := sketch(arrow.PrimitiveTypes.Int32, `[1, 2, 3]`)
	orders := sketch(arrow.BinaryTypes.String, `["2", "3", "3", null, "1", "9"]`)
	comparison, err := sketchcore.Compare(customers, orders)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(comparison.Containment())
	// Output: 0.75 true
}
