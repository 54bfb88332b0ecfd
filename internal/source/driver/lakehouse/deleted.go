package lakehouse

import (
	"context"
	"crypto/rand"
	"fmt"
	"strconv"

	"github.com/gbkmv/gbkmv/internal/source/locate"
)

const (
	// A row is known by one number: its file's place in the list times this, plus its position in the file. It is a
	// power of ten, so that a person can read the two back.
	rowsPerFile = 10_000_000_000
	// More deleted rows than this go into a table, where each scan finds them without parsing them again.
	maxSpelledRows = 4000
	rowsPerInsert  = 200_000
)

// deletedRows spells the right side and the condition of an anti join that drops the files' deleted rows.
func (q *query) deletedRows(ctx context.Context, files []*File) (string, error) {
	var total uint64
	for _, f := range files {
		total += f.Deleted.GetCardinality()
	}
	var rows string
	var err error
	if total <= maxSpelledRows {
		err = spellDeleted(files, func(list string) error {
			rows = list
			return nil
		})
	} else {
		rows, err = q.storeDeleted(ctx, files)
	}
	return fmt.Sprintf("%s AS deleted(gbkmv_row) ON gbkmv_row = CAST(file_index AS BIGINT) * %d + file_row_number", rows, rowsPerFile), err
}

// spellDeleted passes the numbers of the deleted rows to use, as subqueries of at most rowsPerInsert rows each.
func spellDeleted(files []*File, use func(subquery string) error) error {
	var list []byte
	count := 0
	flush := func() error {
		subquery := "(SELECT unnest(CAST('[" + string(list[1:]) + "]' AS BIGINT[])))"
		list, count = list[:0], 0
		return use(subquery)
	}
	for i, f := range files {
		for rows := f.Deleted.Iterator(); rows.HasNext(); count++ {
			if count == rowsPerInsert {
				if err := flush(); err != nil {
					return err
				}
			}
			list = strconv.AppendInt(append(list, ','), int64(i)*rowsPerFile+int64(rows.Next()), 10)
		}
	}
	return flush()
}

// storeDeleted puts the numbers of the deleted rows in a table that lasts until the session closes, and names it.
func (q *query) storeDeleted(ctx context.Context, files []*File) (table string, err error) {
	run := func(ctx context.Context, statement string) error {
		if _, err := q.store.DB.Query(ctx, statement); err != nil {
			return locate.Brief(err)
		}
		return nil
	}
	if q.scratch == "" {
		name := "gbkmv_deleted_" + rand.Text()
		if err := run(ctx, "ATTACH ':memory:' AS "+name); err != nil {
			return "", err
		}
		q.scratch = name
		q.store.OnClose(func() error { return run(context.Background(), "DETACH "+name) })
	}
	q.scratchTables++
	table = fmt.Sprintf("%s.rows%d", q.scratch, q.scratchTables)
	if err := run(ctx, "CREATE TABLE "+table+" (number BIGINT)"); err != nil {
		return "", err
	}
	return table, spellDeleted(files, func(subquery string) error { return run(ctx, "INSERT INTO "+table+" FROM "+subquery) })
}
