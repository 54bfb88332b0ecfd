package measure

import (
	"fmt"
	"os"
	"os/exec"
	"syscall"
	"time"
)

// launcher marks a copy of the benchmark that only runs its arguments, and prints what they cost.
const launcher = "GBKMV_BENCH_LAUNCHER"

func init() {
	if os.Getenv(launcher) == "" {
		return
	}
	Check(os.Unsetenv(launcher))
	start := time.Now()
	state := Run(os.Args[1], os.Args[2:]...)
	fmt.Println(int64(time.Since(start)), state.SysUsage().(*syscall.Rusage).Maxrss>>10)
	os.Exit(0)
}

// Run runs a program, discarding its output.
func Run(program string, arguments ...string) *os.ProcessState {
	process := exec.Command(program, arguments...)
	process.Stderr = os.Stderr
	Check(process.Run())
	return process.ProcessState
}

// Process runs a program, and returns its time and its peak resident memory in MiB. Linux never puts a child's peak
// below its parent's, and this process may have made gigabytes of input. So a fresh one is the parent.
func Process(program string, arguments ...string) (elapsed time.Duration, peak int64) {
	parent := exec.Command(Must(os.Executable()), append([]string{program}, arguments...)...)
	parent.Env, parent.Stderr = append(os.Environ(), launcher+"=1"), os.Stderr
	Must(fmt.Sscan(string(Must(parent.Output())), &elapsed, &peak))
	return elapsed, peak
}
