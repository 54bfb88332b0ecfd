package source

// Spellings lists the names that the table answers to, shortest first. Other tables may share the shorter ones.
func (t *Table) Spellings() []string { return t.label.spellings() }

// FullName is the table's name with its schema, folder or workbook. Unlike Name, it stays the same when a table of the
// same name appears elsewhere.
func (t *Table) FullName() string {
	spellings := t.Spellings()
	if len(spellings) > 1 && len(spellings[1]) > len(t.Name) && t.Name == spellings[0] {
		return spellings[1]
	}
	return t.Name
}
