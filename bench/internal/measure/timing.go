package measure

import (
	"fmt"
	"runtime"
	"slices"
	"syscall"
	"time"
)

// A Job is one of the things to compare.
type Job struct {
	Name string
	Run  func()
}

// A Cost is in seconds. CPU adds up all threads and the programs that they ran,
// and is much less affected than Wall by other work on the machine.
type Cost struct{ Wall, CPU float64 }

// Time runs f once.
func Time(f func()) Cost {
	start, used := time.Now(), cpuTime()
	f()
	return Cost{time.Since(start).Seconds(), (cpuTime() - used).Seconds()}
}

func cpuTime() (total time.Duration) {
	for _, whose := range []int{syscall.RUSAGE_SELF, syscall.RUSAGE_CHILDREN} {
		var usage syscall.Rusage
		Check(syscall.Getrusage(whose, &usage))
		total += time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
	}
	return total
}

// inTurn gives each job's costs by round, after one round to warm up.
func inTurn(rounds int, jobs []Job) (wall, cpu [][]float64) {
	wall, cpu = make([][]float64, len(jobs)), make([][]float64, len(jobs))
	for round := -1; round < rounds; round++ {
		for i, job := range jobs {
			if cost := Time(job.Run); round >= 0 {
				wall[i], cpu[i] = append(wall[i], cost.Wall), append(cpu[i], cost.CPU)
			}
		}
	}
	return wall, cpu
}

// Median returns the middle value, or the higher of the middle two.
func Median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

// Medians runs the jobs in turn, after one round to warm up, and returns each
// one's median cost.
func Medians(rounds int, jobs ...Job) []Cost {
	wall, cpu := inTurn(rounds, jobs)
	costs := make([]Cost, len(jobs))
	for i := range costs {
		costs[i] = Cost{Median(wall[i]), Median(cpu[i])}
	}
	return costs
}

// SideBySide runs the jobs as Medians does, and prints a table of their median
// times and their median ratios to the first job in the same round.
func SideBySide(rounds int, jobs ...Job) {
	wall, cpu := inTurn(rounds, jobs)
	toFirst := func(seconds [][]float64, job int) []float64 {
		ratios := make([]float64, rounds)
		for round := range ratios {
			ratios[round] = seconds[job][round] / seconds[0][round]
		}
		return ratios
	}
	Header("Job", "Wall time:", "Ratio (range):", "CPU time:", "Ratio:")
	for i, job := range jobs {
		ratios := toFirst(wall, i)
		Row(job.Name, Seconds(Median(wall[i])), fmt.Sprintf("%.2f× (%.2f to %.2f)", Median(ratios), slices.Min(ratios), slices.Max(ratios)),
			Seconds(Median(cpu[i])), fmt.Sprintf("%.2f×", Median(toFirst(cpu, i))))
	}
	fmt.Println()
}

// Heap returns the bytes that live Go objects take.
func Heap() int64 {
	runtime.GC()
	runtime.GC() // the second empties what a sync.Pool held
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}
