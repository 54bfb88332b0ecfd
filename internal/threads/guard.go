package threads

import "fmt"

// Guard runs f and turns a panic into an error. A panic that left a callback or
// a goroutine would end the host's process.
func Guard(f func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error (a bug in gbkmv): %v", cause)
		}
	}()
	return f()
}
