package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/keys/schemagen"
	"github.com/gbkmv/gbkmv/internal/source/quote"
)

// tpcDatabase generates TPC-H or TPC-DS as Parquet, unless the folder is there from an earlier run.
func tpcDatabase(ctx context.Context, work, name, generator string, scale float64) (*database, error) {
	d := &database{name: name, origin: reserved, fold: -1, folder: filepath.Join(work, fmt.Sprint(name, "-", scale))}
	db, err := capi.Open(nil)
	if err != nil {
		return nil, err
	}
	defer db.Close()
	_, missing := os.Stat(d.folder)
	if missing == nil {
		scale = 0
	}
	if _, err := db.Query(ctx, fmt.Sprintf("CALL %s(sf = %g)", generator, scale)); err != nil {
		return nil, err
	}
	columns, err := db.Query(ctx, "SELECT table_name, column_name FROM information_schema.columns ORDER BY ALL")
	if err != nil {
		return nil, err
	}
	if err := os.MkdirAll(d.folder, 0o755); err != nil {
		return nil, err
	}
	for i, row := range columns {
		table := row[0].(string)
		d.keys = append(d.keys, tpcKeys(table, row[1].(string))...)
		if missing != nil && (i == 0 || columns[i-1][0] != table) {
			path := quote.String(filepath.Join(d.folder, table+".parquet"))
			if _, err := db.Query(ctx, "COPY "+quote.Name(table)+" TO "+path); err != nil {
				return nil, err
			}
		}
	}
	return d, nil
}

// tpcKeys gives the references that the two benchmarks define for a column, found by the ending of its name.
func tpcKeys(table, column string) (keys []schemagen.Key) {
	for line := range strings.Lines(tpcReferences) {
		f := strings.Fields(line) // ending, parent, its columns, and the child's if they are several
		if strings.HasSuffix(column, f[0]) && table != f[1] {
			key := schemagen.Key{FromTable: table, FromColumns: column, ToTable: f[1], ToColumns: f[2]}
			if len(f) > 3 {
				key.FromColumns = f[3]
			}
			keys = append(keys, key)
		}
	}
	return keys
}

const tpcReferences = `_regionkey region r_regionkey
_nationkey nation n_nationkey
_custkey customer c_custkey
_orderkey orders o_orderkey
ps_partkey part p_partkey
ps_suppkey supplier s_suppkey
l_partkey part p_partkey
l_suppkey supplier s_suppkey
l_partkey partsupp ps_partkey+ps_suppkey l_partkey+l_suppkey
_date_sk date_dim d_date_sk
_time_sk time_dim t_time_sk
_item_sk item i_item_sk
_customer_sk customer c_customer_sk
_cdemo_sk customer_demographics cd_demo_sk
_hdemo_sk household_demographics hd_demo_sk
_addr_sk customer_address ca_address_sk
_store_sk store s_store_sk
_promo_sk promotion p_promo_sk
_warehouse_sk warehouse w_warehouse_sk
_ship_mode_sk ship_mode sm_ship_mode_sk
_call_center_sk call_center cc_call_center_sk
_catalog_page_sk catalog_page cp_catalog_page_sk
_web_page_sk web_page wp_web_page_sk
_web_site_sk web_site web_site_sk
_reason_sk reason r_reason_sk
_income_band_sk income_band ib_income_band_sk
sr_ticket_number store_sales ss_item_sk+ss_ticket_number sr_item_sk+sr_ticket_number
cr_order_number catalog_sales cs_item_sk+cs_order_number cr_item_sk+cr_order_number
wr_order_number web_sales ws_item_sk+ws_order_number wr_item_sk+wr_order_number`
