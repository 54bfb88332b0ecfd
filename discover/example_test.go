package discover_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"strings"

	"github.com/gbkmv/gbkmv/discover"
	_ "github.com/gbkmv/gbkmv/udf/embedded" // links DuckDB
)

func Example() {
	ctx := context.Background()
	catalog, err := discover.Open(ctx, []string{"testdata/shop"}, discover.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer catalog.Close()

	schema, err := catalog.ForeignKeys(ctx, discover.KeyOptions{})
	if err != nil {
		log.Fatal(err)
	}
	for _, key := range schema.ForeignKeys {
		fmt.Println(&key, "has", key.Orphans, "orphans")
	}
	// Output: orders.customer_id -> customers.id has 0 orphans
}

func ExampleCatalog_Profile() {
	ctx := context.Background()
	catalog, err := discover.Open(ctx, []string{"testdata/shop/customers.csv"}, discover.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer catalog.Close()

	profiles, err := catalog.Profile(ctx, discover.ProfileOptions{})
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range profiles {
		fmt.Println(p.Column, p.Type, p.Distinct, "values, from", *p.Min, "to", *p.Max)
	}
	// Output:
	// id BIGINT 6 values, from 101 to 112
	// city VARCHAR 4 values, from Accra to Perth
}

func ExampleCatalog_Inclusions() {
	ctx := context.Background()
	catalog, err := discover.Open(ctx, []string{"testdata/shop"}, discover.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer catalog.Close()

	for found, err := range catalog.Inclusions(ctx, discover.InclusionOptions{Threshold: 0.8}) {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%.0f%% of %s%v is in %s%v\n", 100*found.Containment, found.FromTable, found.FromColumns, found.ToTable, found.ToColumns)
	}
	// Output:
	// 83% of customers[id] is in orders[customer_id]
	// 100% of orders[customer_id] is in customers[id]
}

func ExampleCatalog_Check() {
	saved, err := discover.ReadKeys(strings.NewReader("from_table,from_columns,to_table,to_columns\norders,customer_id,customers,id\norders,shop_id,shops,id\n"))
	if err != nil {
		log.Fatal(err)
	}
	ctx := context.Background()
	catalog, err := discover.Open(ctx, []string{"testdata/shop"}, discover.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer catalog.Close()

	checked, err := catalog.Check(ctx, saved)
	if err != nil {
		log.Fatal(err)
	}
	for _, key := range checked {
		fmt.Printf("%s: %v %q\n", &key, key.Holds, key.Problem)
	}
	// Output:
	// orders.customer_id -> customers.id: true ""
	// orders.shop_id -> shops.id: false "table \"orders\" has no column \"shop_id\""
}

func ExampleOptionError() {
	_, err := discover.Open(context.Background(), []string{"testdata/shop"}, discover.Options{MemoryLimit: "plenty"})
	if invalid, ok := errors.AsType[*discover.OptionError](err); ok {
		fmt.Println(invalid.Option)
		fmt.Println(invalid)
	}
	// Output:
	// MemoryLimit
	// MemoryLimit must be a size of at least 1MB, such as 2GB, not "plenty"
}
