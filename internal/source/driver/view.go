package driver

// A View is the definition of a database's view: CREATE VIEW, or only its query.
type View struct {
	Entry
	SQL string
}
