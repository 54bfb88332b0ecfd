package embedded

// These kinds of source are too large for the loadable extension. Each registers itself when it is imported.
import (
	_ "github.com/gbkmv/gbkmv/internal/source/driver/mysql"    // mysql:// URLs
	_ "github.com/gbkmv/gbkmv/internal/source/driver/postgres" // postgres:// URLs
	_ "github.com/gbkmv/gbkmv/internal/source/driver/sqlite"   // SQLite files
)
