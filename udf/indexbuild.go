package udf

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/gbkmv/gbkmv/discover"
	"github.com/gbkmv/gbkmv/internal/duckdb/capi"
	"github.com/gbkmv/gbkmv/internal/indexing"
	"github.com/gbkmv/gbkmv/internal/source"
	"github.com/gbkmv/gbkmv/internal/tokens"
	"github.com/gbkmv/gbkmv/internal/value/column"
	"github.com/gbkmv/gbkmv/sketchcore"
	"github.com/gbkmv/gbkmv/sketchcore/index"
)

var indexBuildFunctions = []function{
	{
		Function: &capi.Copy{Name: "gbkmv", Bind: bindCopy},
		usage:    "COPY (SELECT key, elements ...) TO 'x.gbkmv' (FORMAT gbkmv, BUDGET 0.1)",
		description: "Writes an index of records, each an integer or text key with a list of elements, or with one element " +
			"to a row. The options are BUDGET or TARGET_F1, LAYOUT, BUFFER, PLAN, MERGE, MISSING_OK and REMOVE. With TOKENS the " +
			"second column is text, and with WITHIN a third is the record's group.",
		example: "COPY (FROM (VALUES (1, ['a', 'b', 'c']), (2, ['b', 'c']), (3, ['d']))) TO 'sets.gbkmv' (FORMAT gbkmv)",
	},
	{
		Function: &capi.Table{
			Name: "gbkmv_build", Parameters: []*capi.Type{capi.Any, capi.Varchar}, Bind: bindBuild,
			Named: append([]capi.Field{
				field("budget", capi.Varchar), field("target_f1", capi.Double), field("layout", capi.Varchar), field("buffer", capi.BigInt),
				field("refresh", capi.Boolean),
			}, parameters(new(discover.Options))...),
		},
		usage: "gbkmv_build(source, index, budget := NULL, target_f1 := NULL, layout := 'packed', buffer := NULL, refresh := false)",
		description: "Indexes every column of some files, under the key TABLE.COLUMN, and gives the row that gbkmv_info would. " +
			"With refresh it reads only the files that are new or changed since the index was built.",
		example: "SELECT records, is_exact FROM gbkmv_build('exports/', 'columns.gbkmv')",
	},
}

// A buildCall is the options of a build, with the indexes that they name not yet opened.
type buildCall struct {
	options index.Options
	like    string
	merge   []string
	remove  []string
	mayLack bool // whether an index to merge may be missing
	refresh bool
}

func (c *buildCall) set(name string, v *column.Vector) (err error) {
	switch name {
	case "MISSING_OK":
		c.mayLack, err = switchValue(name, v)
		return err
	case "WITHIN":
		c.options.Grouped, err = switchValue(name, v)
		if err != nil {
			return errors.New("write WITHIN with no column's name: the group is the third column, after the key and the elements")
		}
		return nil
	}
	if v.IsNull(0) {
		if name == "MERGE" || name == "REMOVE" { // DuckDB passes an empty list as NULL
			return nil
		}
		return fmt.Errorf("the option %s needs a value", name)
	}
	switch name {
	case "BUDGET":
		c.options.Budget, err = budgetAt(v, 0)
	case "TARGET_F1":
		c.options.TargetF1, err = strconv.ParseFloat(v.Text(0), 64)
		if err != nil || c.options.TargetF1 == 0 {
			return fmt.Errorf("the target F1 must be above 0 and at most 1, not %s", v.Text(0))
		}
	case "TOKENS":
		c.options.Tokens = v.Text(0)
		_, err = tokens.Parse(c.options.Tokens)
	case "LAYOUT":
		c.options.Layout, err = index.ParseLayout(v.Text(0))
	case "BUFFER":
		size, err := strconv.Atoi(v.Text(0))
		if err != nil {
			return fmt.Errorf("the buffer size must be a whole number, not %s", v.Text(0))
		}
		c.options.Buffer = &size
	case "PLAN":
		if v.Type.Kind == column.Blob {
			c.options.Plan, err = sketchcore.ParsePlan(v.Raw(0))
		} else {
			c.like = v.Text(0)
		}
	case "MERGE":
		c.merge, err = optionValues(name, v)
	case "REMOVE":
		c.remove, err = optionValues(name, v)
	default:
		err = fmt.Errorf("there is no option %s; there are BUDGET, TARGET_F1, LAYOUT, BUFFER, PLAN, MERGE, MISSING_OK, REMOVE, TOKENS and WITHIN", name)
	}
	return err
}

// optionValues spells the values of an option. DuckDB passes several as a list,
// or as a struct if their types differ.
func optionValues(name string, v *column.Vector) (values []string, err error) {
	var parts []column.Vector
	switch {
	case v.IsNull(0):
		return nil, fmt.Errorf("the option %s holds a NULL", name)
	case v.Type.Kind == column.List:
		items := v.Items(0)
		for i := range items.Len {
			parts = append(parts, items.Slice(i, i+1))
		}
	case v.Type.Kind == column.Struct:
		for i := range v.Type.Fields {
			parts = append(parts, v.Field(i))
		}
	default:
		return []string{v.Text(0)}, nil
	}
	for i := range parts {
		more, err := optionValues(name, &parts[i])
		if err != nil {
			return nil, err
		}
		values = append(values, more...)
	}
	return values, nil
}

// A workspace is what the host allows a build: a quarter of its memory at most,
// and temporary files only if it may write some itself.
type workspace struct {
	threads int
	memory  int64
	access  *access
}

func readWorkspace(host *capi.Host) (w workspace, err error) {
	setting, _ := host.Setting("memory_limit")
	if limit, err := sketchcore.ParseBudget(fmt.Sprint(setting)); err == nil {
		w.memory = min(512<<20, limit.Bytes(0)/4)
	}
	w.threads, err = hostThreads(host)
	if err != nil {
		return w, err
	}
	w.access, err = readAccess(host)
	return w, err
}

// claim sets the options for one build, after which release must be called.
func (w workspace) claim(o *index.Options) (release func()) {
	o.Threads, release = w.threads, func() {}
	if w.access.temp != "" {
		o.TempDir, release = w.access.makeScratch()
	}
	o.Memory, o.Threads = w.memory, w.threads
	if o.TempDir == "" {
		o.Memory = math.MaxInt64
	}
	return release
}

func (c *buildCall) start(files *indexFiles, target string) (b *indexing.Build, err error) {
	if err := files.mayWrite(target); err != nil {
		return nil, err
	}
	options := c.options
	options.Base, err = files.openAll(c.merge, c.mayLack)
	if err == nil && c.like != "" {
		options.Like, err = files.open(c.like)
	}
	if err != nil {
		return nil, err
	}
	if c.refresh && files.canOpen(target) {
		earlier, err := files.open(target)
		if err != nil {
			return nil, err
		}
		return indexing.NewRefresh(options, earlier)
	}
	b, err = indexing.NewBuild(options)
	if err != nil {
		return nil, err
	}
	if len(options.Base) == 0 && len(c.merge) > 0 { // the index to remove from is not there yet
		return b, nil
	}
	return b, b.RemoveAll(c.remove)
}

func bindBuild(call *capi.Call) (*capi.Rows, error) {
	from, err := bindSource(call)
	if err != nil {
		return nil, err
	}
	if call.Args[1].IsNull(0) {
		return nil, errors.New("the index's path is NULL")
	}
	c := buildCall{options: index.Options{KeyType: "VARCHAR"}, refresh: named(call, "refresh", false)}
	for name, option := range map[string]string{"budget": "BUDGET", "target_f1": "TARGET_F1", "layout": "LAYOUT", "buffer": "BUFFER"} {
		if v, ok := call.Named[name]; ok {
			if err := c.set(option, &v); err != nil {
				return nil, err
			}
		}
	}
	space, err := readWorkspace(call.Host)
	if err != nil {
		return nil, err
	}
	path, files := call.Args[1].Text(0), newIndexFiles(call.Host)
	columns, _ := indexing.Describe(index.Info{})
	return &capi.Rows{Columns: resultFields(columns), Run: func(ctx context.Context, emit func(...any) error) error {
		run := c
		defer files.close()
		defer space.claim(&run.options)()
		b, err := run.start(files, path)
		if err != nil {
			return err
		}
		defer b.Close()
		err = b.AddColumns(ctx, func(memos []string, use func(*source.Set) error) error {
			reading := *from
			reading.memos = memos
			if name, ok := files.local(path); ok {
				reading.outputs = []source.Output{{Path: name}}
			}
			return reading.withTables(ctx, use)
		}, from.options.Strict)
		if err != nil {
			return err
		}
		info, err := files.write(ctx, b.Finish(), path)
		if err != nil {
			return err
		}
		_, row := indexing.Describe(info)
		return emit(row...)
	}}, nil
}
