package inclusion

import "context"

// profileProvisional makes the first scan of a table whose types are only a guess until that scan has ended. The
// columns that were guessed wrongly are read again.
func (c *Catalog) profileProvisional(ctx context.Context, t *Table) error {
	first := profiling{catalog: c, columns: t.Columns}
	wrong, err := t.Source.ScanFirst(ctx, first.newSink)
	if err != nil {
		return err
	}
	t.Rows, err = first.finish()
	if err != nil || len(wrong) == 0 {
		return err
	}
	second := profiling{catalog: c}
	for _, position := range wrong {
		t.Columns[position].Type = t.Source.Columns[position].Type
		second.columns = append(second.columns, t.Columns[position])
	}
	err = t.Scan(ctx, wrong, second.newSink)
	if err != nil {
		return err
	}
	t.Rows, err = second.finish()
	return err
}
