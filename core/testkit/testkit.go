// Package testkit holds what the tests of several packages share.
package testkit

import (
	"flag"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"testing"
)

// Main runs a package's tests with a fixed seed for the property tests, unless
// -rapid.seed gives another.
func Main(m *testing.M) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.nofailfile": "true"} {
		if f := flag.Lookup(name); f != nil {
			_ = f.Value.Set(value) // both are valid values of their flags
		}
	}
	os.Exit(m.Run())
}

// Need skips the test if an outside engine does not load. Under `make test`,
// which sets the engines up, that is a failure.
func Need(t testing.TB, load func() (string, error)) {
	t.Helper()
	if _, err := load(); err != nil {
		if os.Getenv("HULLCUT_TEST_ENGINES") != "" {
			t.Fatal(err)
		}
		t.Skip(err)
	}
}

// Shared returns a path in the folder of public instances that HULLCUT_SHARED
// names, and skips the test if there is none.
func Shared(t testing.TB, parts ...string) string {
	t.Helper()
	root := os.Getenv("HULLCUT_SHARED")
	if root == "" {
		t.Skip("HULLCUT_SHARED is not set")
	}
	return filepath.Join(append([]string{root}, parts...)...)
}

// Reporter is the part of testing.T and rapid.T that comparisons need.
type Reporter interface {
	Helper()
	Errorf(format string, args ...any)
}

// Near checks that got is within tolerance of want, relative to max(1, |want|).
func Near(t Reporter, name string, got, want, tolerance float64) {
	t.Helper()
	if got != want && (math.IsInf(want, 0) || !(math.Abs(got-want) <= tolerance*max(1, math.Abs(want)))) {
		t.Errorf("%s is %.12g, want %.12g", name, got, want)
	}
}

// AllNear applies Near to each element.
func AllNear(t Reporter, name string, got, want []float64, tolerance float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Errorf("%s is %v, want %v", name, got, want)
		return
	}
	for i := range want {
		Near(t, name, got[i], want[i], tolerance)
	}
}

// Seeds runs a property for count seeds, and names the seed that fails it.
// HULLCUT_TEST_SCALE multiplies count, for a longer hunt.
func Seeds(t *testing.T, count int, property func(rng *rand.Rand) error) {
	t.Helper()
	if scale, err := strconv.Atoi(os.Getenv("HULLCUT_TEST_SCALE")); err == nil {
		count *= scale
	}
	failures := 0
	for seed := 0; seed < count && failures < 3; seed++ {
		if err := property(rand.New(rand.NewPCG(uint64(seed), 0))); err != nil {
			t.Errorf("seed %d: %v", seed, err)
			failures++
		}
	}
}
