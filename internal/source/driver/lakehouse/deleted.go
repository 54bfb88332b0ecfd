package lakehouse

import (
	"context"
	"crypto/rand"
	"fmt"
	"slices"
	"strconv"

	"github.com/gbkmv/gbkmv/internal/source/locate"
)

// A block is 64 neighbouring rows of a file, of which some are deleted. The deleted rows are joined by block, so that
// the join's table stays small however many there are: a billion rows make at most 16 million blocks.
type block struct {
	number int64  // the file's place in the list times blocksPerFile, plus the first row's position over 64
	mask   uint64 // bit n is set if row n of the block is deleted
}

const (
	blocksPerFile = 100_000_000
	// More blocks than this go into a table, where each scan finds them without parsing them again.
	maxSpelledBlocks = 1000
	blocksPerInsert  = 100_000
)

// deletedRows spells the right side and the condition of an anti join that drops the files' deleted rows.
func (q *query) deletedRows(ctx context.Context, files []*File) (text string, err error) {
	var blocks []block
	for i, f := range files {
		for rows := f.Deleted.Iterator(); rows.HasNext(); {
			row := rows.Next()
			number := int64(i)*blocksPerFile + int64(row/64)
			if len(blocks) == 0 || blocks[len(blocks)-1].number != number {
				blocks = append(blocks, block{number: number})
			}
			blocks[len(blocks)-1].mask |= 1 << (row % 64)
		}
	}
	if len(blocks) <= maxSpelledBlocks {
		text = spellBlocks(blocks)
	} else {
		text, err = q.storeBlocks(ctx, blocks)
	}
	return fmt.Sprintf("%s AS deleted ON gbkmv_block = CAST(file_index AS BIGINT) * %d + (file_row_number >> 6)"+
		" AND (gbkmv_mask >> CAST(file_row_number & 63 AS UBIGINT)) & 1 = 1", text, blocksPerFile), err
}

// spellBlocks makes a subquery of blocks. DuckDB splits long text several times faster than it parses a long list.
func spellBlocks(blocks []block) string {
	var numbers, masks []byte
	for _, b := range blocks {
		numbers = strconv.AppendInt(append(numbers, ','), b.number, 10)
		masks = strconv.AppendUint(append(masks, ','), b.mask, 10)
	}
	return fmt.Sprintf("(SELECT CAST(unnest(string_split('%s', ',')) AS BIGINT) AS gbkmv_block,"+
		" CAST(unnest(string_split('%s', ',')) AS UBIGINT) AS gbkmv_mask)", numbers[1:], masks[1:])
}

// storeBlocks puts blocks in a table that lasts until the session closes, and names it.
func (q *query) storeBlocks(ctx context.Context, blocks []block) (table string, err error) {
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
	if err := run(ctx, "CREATE TABLE "+table+" (gbkmv_block BIGINT, gbkmv_mask UBIGINT)"); err != nil {
		return "", err
	}
	for some := range slices.Chunk(blocks, blocksPerInsert) {
		if err := run(ctx, "INSERT INTO "+table+" FROM "+spellBlocks(some)); err != nil {
			return "", err
		}
	}
	return table, nil
}
