package capi

// #include "api.h"
import "C"

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"
	"unsafe"

	"github.com/gbkmv/gbkmv/internal/value/column"
)

// A Database is a private DuckDB in memory. It is safe for concurrent use.
type Database struct {
	handle unsafe.Pointer
}

// openSlot is the place of duckdb_open_ext in the table of calls.
const openSlot = 1

// Open starts a database with the given settings. It needs the extension to have
// been loaded, or package udf/embedded to be linked in.
func Open(settings map[string]string, functions ...Function) (_ *Database, err error) {
	if C.gbkmv_api[openSlot] == nil {
		return nil, errors.New(`DuckDB is not linked in: import _ "github.com/gbkmv/gbkmv/udf/embedded"`)
	}
	defer catch(&err)
	var config, handle unsafe.Pointer
	if C.ddb_create_config(&config) != 0 {
		return nil, errors.New("cannot configure DuckDB")
	}
	defer C.ddb_destroy_config(&config)
	for _, name := range slices.Sorted(maps.Keys(settings)) {
		if C.ddb_set_config(config, cString(name), cString(settings[name])) != 0 {
			return nil, fmt.Errorf("DuckDB does not accept %q for %s", settings[name], name)
		}
	}
	var message *C.char
	if C.ddb_open_ext(nil, &handle, config, &message) != 0 {
		return nil, fmt.Errorf("cannot start DuckDB: %s", takeString(message))
	}
	db := &Database{handle}
	if err := register(handle, append(functions, scanAggregate)); err != nil {
		db.Close()
		return nil, err
	}
	return db, nil
}

// Close frees the database. No call may be running.
func (db *Database) Close() {
	handle := db.handle
	db.handle = nil
	C.ddb_close(&handle)
}

// A Result receives the rows of one statement. Its vectors last for one call.
type Result func(columns []column.Vector) error

// A Statement describes a result before its rows come.
type Statement struct {
	Columns []column.Field
	// IsQuery is false for CREATE, SET, COPY and the like, whose result is only
	// a count or a status.
	IsQuery bool
}

// Run executes a script in a connection of its own, so TEMP objects last only
// for the script. Before each statement's rows it calls begin, which may return
// a nil Result to pass them over. Cancelling ctx interrupts it.
func (db *Database) Run(ctx context.Context, script string, begin func(Statement) (Result, error)) (err error) {
	if strings.Contains(script, "\x00") {
		return errors.New("the SQL contains a NUL byte")
	}
	defer catch(&err)
	var connection, statements unsafe.Pointer
	if C.ddb_connect(db.handle, &connection) != 0 {
		return errors.New("cannot connect to DuckDB")
	}
	defer C.ddb_disconnect(&connection)
	defer interruptOn(ctx, connection)()
	count := C.ddb_extract_statements(connection, cString(script), &statements)
	defer C.ddb_destroy_extracted(&statements)
	if message := C.ddb_extract_statements_error(statements); message != nil {
		return errors.New(C.GoString(message))
	}
	for i := C.uint64_t(0); i < count && err == nil && ctx.Err() == nil; i++ {
		err = execute(ctx, connection, statements, i, begin)
	}
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return err
}

// interruptOn interrupts the connection once ctx ends, and goes on doing so,
// because DuckDB forgets an interrupt when a statement starts.
func interruptOn(ctx context.Context, connection unsafe.Pointer) (stop func()) {
	var running sync.WaitGroup
	finished := make(chan struct{})
	running.Add(1)
	cancel := context.AfterFunc(ctx, func() {
		defer running.Done()
		for {
			C.ddb_interrupt(connection)
			select {
			case <-finished:
				return
			case <-time.After(20 * time.Millisecond):
			}
		}
	})
	return func() {
		close(finished)
		if !cancel() {
			running.Wait()
		}
	}
}

const (
	returnsRows     = 3 // DUCKDB_RESULT_TYPE_QUERY_RESULT
	selectStatement = 1 // DUCKDB_STATEMENT_TYPE_SELECT
)

func execute(ctx context.Context, connection, statements unsafe.Pointer, i C.uint64_t, begin func(Statement) (Result, error)) error {
	var prepared unsafe.Pointer
	defer C.ddb_destroy_prepare(&prepared)
	if C.ddb_prepare_extracted_statement(connection, statements, i, &prepared) != 0 {
		return errors.New(C.GoString(C.ddb_prepare_error(prepared)))
	}
	var result C.gbkmv_result
	defer C.ddb_destroy_result(&result)
	if err := complete(prepared, &result); err != nil {
		return err
	}
	statement := Statement{IsQuery: C.ddb_result_return_type(result) == returnsRows}
	layouts := make([]*layout, C.ddb_column_count(&result))
	for c := range layouts {
		name := C.GoString(C.ddb_column_name(&result, C.uint64_t(c)))
		l, err := takeLayout(C.ddb_column_logical_type(&result, C.uint64_t(c)))
		if err != nil {
			return fmt.Errorf("column %q: %w", name, err)
		}
		layouts[c], statement.Columns = l, append(statement.Columns, column.Field{Name: name, Type: l.Type})
	}
	if len(layouts) == 1 && statement.Columns[0].Name == "Success" && C.ddb_result_statement_type(result) != selectStatement {
		statement.IsQuery = false // CALL and CHECKPOINT have this column, and no rows
	}
	receive, err := begin(statement)
	for receive != nil && err == nil && ctx.Err() == nil {
		chunk := C.ddb_fetch_chunk(result)
		if chunk == nil {
			return resultError(&result)
		}
		err = receiveChunk(chunk, layouts, receive)
	}
	return err
}

func receiveChunk(chunk unsafe.Pointer, layouts []*layout, receive Result) error {
	defer C.ddb_destroy_data_chunk(&chunk)
	return receive(viewChunk(chunk, layouts))
}

// resultError tells a fetch that failed, as one may at the memory limit, from the end of the rows.
func resultError(result *C.gbkmv_result) error {
	if message := C.ddb_result_error(result); message != nil {
		return errors.New(C.GoString(message))
	}
	return nil
}

// complete runs a statement's tasks. DuckDB's own loop spins while other threads
// have the last of them, which would take a CPU from the scans of other tables.
func complete(prepared unsafe.Pointer, result *C.gbkmv_result) error {
	const ready, working, failed = 0, 1, 2 // duckdb_pending_state; the other is "no task for you"
	var pending unsafe.Pointer
	defer C.ddb_destroy_pending(&pending)
	state := C.int(working)
	if C.ddb_pending_prepared(prepared, &pending) != 0 {
		state = failed
	}
	for busy := time.Now(); state != ready; {
		if state == failed {
			return errors.New(C.GoString(C.ddb_pending_error(pending)))
		}
		state = C.ddb_pending_execute_task(pending)
		if state == working {
			busy = time.Now()
		} else if state != ready && time.Since(busy) > time.Millisecond {
			time.Sleep(time.Millisecond)
		}
	}
	if C.ddb_execute_pending(pending, result) != 0 {
		return errors.New(C.GoString(C.ddb_result_error(result)))
	}
	return nil
}

// Query runs a script and returns the rows of its last statement, with cells as
// column.Vector.Value gives them.
func (db *Database) Query(ctx context.Context, sql string) (rows [][]any, err error) {
	collect := func(columns []column.Vector) error {
		for i := range columns[0].Len {
			row := make([]any, len(columns))
			for c := range row {
				row[c] = columns[c].Value(i)
			}
			rows = append(rows, row)
		}
		return nil
	}
	err = db.Run(ctx, sql, func(Statement) (Result, error) {
		rows = nil
		return collect, nil
	})
	return rows, err
}
