package sketchcore_test

import (
	"fmt"

	"github.com/gbkmv/gbkmv/sketchcore"
)

func Example() {
	customers, _ := sketchcore.NewBuilder(sketchcore.DefaultK)
	orders, _ := sketchcore.NewBuilder(sketchcore.DefaultK)
	for id := range int64(100000) {
		customers.Add(sketchcore.HashInt(id))
		orders.Add(sketchcore.HashString(fmt.Sprint(id / 4)))
	}
	c, _ := sketchcore.Compare(customers.Sketch(), orders.Sketch())
	share, _ := c.Containment()
	lower, upper, _ := c.Bounds(0.95)
	fmt.Printf("%v, from %.3f to %v\n", share, lower, upper)
	// Output: 1, from 0.996 to 1
}
