"""What the package raises and warns of."""

import duckdb


class Error(duckdb.Error):
    """A source could not be read, or the work on it failed."""

    __module__ = "gbkmv"


class LoadError(Error):
    """The extension cannot be loaded. The message says why, and what to do."""

    __module__ = "gbkmv"


class SourceWarning(UserWarning):
    """A table was left out because it could not be read, or a guess in reading it could change the result."""

    __module__ = "gbkmv"
