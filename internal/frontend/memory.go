package frontend

import (
	"github.com/gbkmv/gbkmv/internal/message"
	"github.com/gbkmv/gbkmv/sketchcore"
)

// ParseMemoryLimit returns the bytes that the option MemoryLimit stands for, or 0 for none.
func ParseMemoryLimit(text string, spell message.Spelling) (int64, error) {
	if text == "" {
		return 0, nil
	}
	size, err := sketchcore.ParseBudget(text)
	if err != nil || size.IsExact() || size.Bytes(0) < 1e6 {
		return 0, spell.Invalid("MemoryLimit", "must be a size of at least 1MB, such as 2GB, not %q", text)
	}
	return size.Bytes(0), nil
}
