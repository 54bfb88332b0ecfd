package sketchcore

import (
	"bytes"
	"math"
	"math/rand/v2"
	"testing"
)

func TestParseBudget(t *testing.T) {
	for text, want := range map[string]int64{
		"0.1": 400e6, "10%": 400e6, "1": 4e9, "1e-2": 40e6, "64MB": 64e6, " 1.5 GiB": 3 << 29, "100b": 100, "Exact": math.MaxInt64,
	} {
		budget, err := ParseBudget(text)
		again, _ := ParseBudget(budget.String())
		if err != nil || budget.Bytes(1e9) != want || again != budget {
			t.Errorf("%q: %v is %d bytes, %v", text, budget, budget.Bytes(1e9), err)
		}
	}
	for _, text := range []string{"", "0", "-1", "2", "nan", "inf", "101%", "0MB", "5 parsecs", "1e30GB", "MB"} {
		if _, err := ParseBudget(text); err == nil {
			t.Errorf("%q was accepted", text)
		}
	}
	if small, large := (Budget{}).Bytes(1000), (Budget{}).Bytes(1e9); small != 64<<20 || large != 400e6 {
		t.Errorf("the default gives %d and %d", small, large)
	}
}

// collection draws records whose elements are skewed by the given power.
func collection(skew float64) (records [][]uint64, elements int) {
	r := rand.New(rand.NewPCG(9, 9))
	for range 400 {
		var record []uint64
		for e := range 3000 {
			if r.Float64() < 0.9/math.Pow(float64(e+1), skew)/(1+10*max(0, 0.5-skew)) {
				record = append(record, HashInt(int64(e)))
			}
		}
		records, elements = append(records, record), elements+len(record)
	}
	return records, elements
}

func TestPlanFillsItsBudgetAndLowersTheError(t *testing.T) {
	budget, _ := ParseBudget("0.1")
	records, elements := collection(0.6)
	var whole, first, second Planner
	for i, record := range records {
		whole.Add(uint64(i), record...)
		first.Add(uint64(i), record[:len(record)/2]...)
		second.Add(uint64(i), record[len(record)/3:]...)
	}
	second.Merge(&first)
	plan := whole.Plan(budget)
	if !bytes.Equal(plan.Bytes(), second.Plan(budget).Bytes()) {
		t.Error("the plan depends on how the pairs came")
	}
	bits := 0
	for _, record := range records {
		bits += len(plan.Buffer()) + 32*len(withPlan(plan, record...).Hashes())
	}
	if share := float64(bits) / float64(32*elements); share > 0.1 || share < 0.098 {
		t.Errorf("the sketches take %v of the data", share)
	}

	exact := mustPlan(t, nil, everything)
	squaredError := func(p *Plan) (sum float64) {
		for i := range len(records) - 1 {
			got, _ := compare(t, withPlan(p, records[i]...), withPlan(p, records[i+1]...)).PaperIntersection()
			want, _ := compare(t, withPlan(exact, records[i]...), withPlan(exact, records[i+1]...)).Intersection()
			sum += (got - want) * (got - want)
		}
		return sum
	}
	if with, without := squaredError(plan), squaredError(mustPlan(t, nil, everything/10)); with > 0.8*without {
		t.Errorf("the error is %v with a buffer of %d, and %v without", with, len(plan.Buffer()), without)
	}
}

func TestBufferSize(t *testing.T) {
	uniform := make([]int64, 100000)
	for i := range uniform {
		uniform[i] = 10
	}
	skewed := append([]int64{1000, 1000, 1000, 1000, 1000, 1000, 1000, 1000}, uniform...)
	for name, c := range map[string][2]int{
		"uniform":       {BufferSize(uniform, 1000, 400000), 0},
		"eight common":  {BufferSize(skewed, 1000, 400000), 8},
		"room for all":  {BufferSize(skewed, 1000, 5e6), 0},
		"no room":       {BufferSize(skewed, 1000, 500), 0},
		"no collection": {BufferSize(nil, 0, 500), 0},
	} {
		if c[0] != c[1] {
			t.Errorf("%s: got %d, want %d", name, c[0], c[1])
		}
	}
}
