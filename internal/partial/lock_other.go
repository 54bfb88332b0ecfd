//go:build !unix

package partial

// lock has nothing to do where the system refuses to remove an open file.
func lock(string) (release func(), isLocked bool) { return func() {}, true }
