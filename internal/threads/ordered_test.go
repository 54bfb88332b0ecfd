package threads

import (
	"errors"
	"slices"
	"strings"
	"testing"
)

func TestOrderedKeepsTheOrder(t *testing.T) {
	for workers := range 5 {
		var got []int
		square := func() func(int) (int, error) { return func(job int) (int, error) { return job * job, nil } }
		err := Ordered(t.Context(), 7, workers, square, func(n int) error {
			got = append(got, n)
			return nil
		})
		if err != nil || !slices.Equal(got, []int{0, 1, 4, 9, 16, 25, 36}) {
			t.Errorf("%d workers gave %v, %v", workers, got, err)
		}
	}
}

func TestOrderedEndsAtTheFirstError(t *testing.T) {
	full := errors.New("full")
	run := func(job func(int) (int, error), take func(int) error) error {
		return Ordered(t.Context(), 1000, 3, func() func(int) (int, error) { return job }, take)
	}
	accept := func(int) error { return nil }
	if err := run(func(job int) (int, error) { return job, nil }, func(int) error { return full }); !errors.Is(err, full) {
		t.Errorf("take's error came back as %v", err)
	}
	if err := run(func(int) (int, error) { return 0, full }, accept); !errors.Is(err, full) {
		t.Errorf("a job's error came back as %v", err)
	}
	if err := run(func(job int) (int, error) { return 1 / (job - 500), nil }, accept); err == nil || !strings.Contains(err.Error(), "divide by zero") {
		t.Errorf("a job's panic came back as %v", err)
	}
}
