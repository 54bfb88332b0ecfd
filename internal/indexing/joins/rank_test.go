package joins

import (
	"encoding/json"
	"maps"
	"slices"
	"testing"
)

func TestTheWeightsAreThoseOfTodaysFeatures(t *testing.T) {
	var byName map[string][2]float64
	if err := json.Unmarshal(weights, &byName); err != nil {
		t.Fatal(err)
	}
	if got, want := slices.Sorted(maps.Keys(byName)), slices.Sorted(slices.Values(FeatureNames())); !slices.Equal(got, want) {
		t.Errorf("the weights are for %v, and the features are %v; train again with bench/joins", got, want)
	}
}
