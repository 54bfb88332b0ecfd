package iceberg

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/gbkmv/gbkmv/internal/source/driver"
	"github.com/gbkmv/gbkmv/internal/source/driver/lakehouse"
	"github.com/gbkmv/gbkmv/internal/source/locate"
	"github.com/gbkmv/gbkmv/internal/value/column"
)

// A fileSet sorts the entries of the manifests into a snapshot's data files and what is deleted from them.
type fileSet struct {
	*table
	columns  *fieldIndex
	snapshot *lakehouse.Snapshot

	byPath     map[string][]*lakehouse.File // data files, by the path that delete files know them by
	partitions map[string]int               // a number for each
	equalities map[string]*lakehouse.Equality
}

func (s *fileSet) fill(ctx context.Context, entries []*entry) error {
	s.byPath, s.partitions, s.equalities = map[string][]*lakehouse.File{}, map[string]int{}, map[string]*lakehouse.Equality{}
	// Data files come first, and the deletion vectors of one file together.
	slices.SortStableFunc(entries, func(a, b *entry) int {
		return cmp.Or(cmp.Compare(a.File.Content, b.File.Content), cmp.Compare(a.File.Path, b.File.Path))
	})
	vectors := lakehouse.VectorReader{Store: s.store}
	var positions []*lakehouse.File
	for _, e := range entries {
		file := s.file(e)
		switch format := strings.ToUpper(e.File.Format); {
		case format == "PUFFIN" && e.File.Content == contentPositionDeletes:
			deleted, err := vectors.Read(ctx, file.Location, e.File.Offset, e.File.Rows)
			if err != nil {
				return err
			}
			s.deleteRows(e.File.DataFile, file.Sequence, deleted)
		case format != "PARQUET":
			return lakehouse.Unsupported(fmt.Sprintf("is an Iceberg table with %s files", format))
		case e.File.Content == contentData:
			s.snapshot.Files = append(s.snapshot.Files, file)
			s.byPath[e.File.Path] = append(s.byPath[e.File.Path], file)
		case e.File.Content == contentPositionDeletes:
			positions = append(positions, file)
		case e.File.Content == contentEqualityDeletes:
			if err := s.addEquality(e, file); err != nil {
				return err
			}
		default:
			return lakehouse.Unsupported(fmt.Sprintf("is an Iceberg table with files of the content type %d", e.File.Content))
		}
	}
	return s.readPositions(ctx, positions)
}

func (s *fileSet) file(e *entry) *lakehouse.File {
	file := &lakehouse.File{Location: s.locate(e.File.Path), Size: e.File.Size, Sequence: *e.Sequence, Constants: map[int]lakehouse.Value{}}
	partition := fmt.Sprint(e.spec.ID)
	for i, field := range e.spec.Fields {
		// Files that came from Hive lack the columns that they are partitioned by.
		if source := s.columns.byID[field.SourceID]; source != nil && field.Transform == "identity" {
			file.Constants[source.ID] = spell(e.partition[i], source.Type.Name)
		}
		if value := spell(e.partition[i], lakehouse.Instant); value != nil {
			partition += fmt.Sprintf(" %d=%q", i, *value)
		}
	}
	if _, known := s.partitions[partition]; !known {
		s.partitions[partition] = len(s.partitions)
	}
	file.Partition = s.partitions[partition]
	return file
}

// spell writes an Avro value as the text that DuckDB casts to a type.
func spell(value any, typeName string) lakehouse.Value {
	switch v := value.(type) {
	case nil:
		return nil
	case time.Time:
		switch typeName {
		case "DATE":
			return new(v.UTC().Format(time.DateOnly))
		case lakehouse.Instant:
			return new(v.UTC().Format(time.RFC3339Nano))
		}
		return new(v.UTC().Format("2006-01-02 15:04:05.999999999"))
	case time.Duration:
		return new(time.Time{}.Add(v).Format("15:04:05.999999"))
	case *big.Rat:
		digits, _ := v.FloatPrec()
		return new(v.FloatString(digits))
	case [16]byte:
		return spell(v[:], typeName)
	case []byte:
		if typeName == "UUID" {
			return new(fmt.Sprintf("%x", v))
		}
		return lakehouse.BlobValue(v)
	}
	return new(fmt.Sprint(value))
}

// deleteRows marks rows of a data file, unless the file is newer than the delete.
func (s *fileSet) deleteRows(path string, sequence int64, rows *roaring.Bitmap) {
	for _, file := range s.byPath[path] {
		if file.Sequence <= sequence {
			if file.Deleted == nil {
				file.Deleted = roaring.New()
			}
			file.Deleted.Or(rows)
		}
	}
}

// readPositions reads position delete files, whose rows each name a data file and a row of it.
func (s *fileSet) readPositions(ctx context.Context, files []*lakehouse.File) error {
	if len(files) == 0 {
		return nil
	}
	var locations []string
	for _, file := range files {
		if err := s.store.Check(file.Location); err != nil {
			return err
		}
		locations = append(locations, file.Location)
	}
	var mutex sync.Mutex
	sink := func(columns []column.Vector) error {
		mutex.Lock()
		defer mutex.Unlock()
		for i := range columns[0].Len {
			rows, positions := roaring.New(), columns[2].Items(i)
			for n := range positions.Len {
				position, _ := positions.Value(n).(int64)
				rows.Add(uint32(position))
			}
			index, _ := columns[0].Value(i).(int64)
			s.deleteRows(string(columns[1].Raw(i)), files[index].Sequence, rows)
		}
		return nil
	}
	query := fmt.Sprintf("SELECT CAST(file_index AS BIGINT), CAST(file_path AS VARCHAR), list(CAST(pos AS BIGINT)) FROM %s "+
		"WHERE file_path IS NOT NULL AND pos BETWEEN 0 AND %d GROUP BY ALL", lakehouse.ReadParquet(locations...), uint32(math.MaxUint32))
	if err := s.store.DB.Scan(ctx, query, func() driver.Sink { return sink }); err != nil {
		return fmt.Errorf("has position deletes that cannot be read: %w", locate.Brief(err))
	}
	return nil
}

// addEquality files an equality delete with the others on the same columns.
func (s *fileSet) addEquality(e *entry, file *lakehouse.File) error {
	if len(e.File.EqualityIDs) == 0 {
		return fmt.Errorf("the manifests name no columns for the equality deletes in %s", s.store.Shown(file.Location))
	}
	partitioned := slices.ContainsFunc(e.spec.Fields, func(f partitionField) bool { return f.Transform != "void" })
	key := fmt.Sprint(e.File.EqualityIDs, partitioned)
	if s.equalities[key] == nil {
		equality := &lakehouse.Equality{WithinPartition: partitioned}
		for _, id := range e.File.EqualityIDs {
			field, err := s.column(s.columns, id)
			if err != nil {
				return err
			}
			equality.Fields = append(equality.Fields, field)
		}
		s.equalities[key] = equality
		s.snapshot.Equalities = append(s.snapshot.Equalities, equality)
	}
	s.equalities[key].Files = append(s.equalities[key].Files, file)
	return nil
}
