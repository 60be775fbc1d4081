package tighten_test

import (
	"context"
	"slices"
	"testing"

	"github.com/hullcut/hullcut/core/cut/tighten"
	"github.com/hullcut/hullcut/core/relax"
	"github.com/hullcut/hullcut/core/testkit/formula"
)

func TestRuleOnePrefersDirectThenStepOneConnections(t *testing.T) {
	m := formula.Model(`int a,b,c,d,e,f 0 1; real x,y,w -9 9; a + b == 1; c + d == 1; e + f <= 1;
		sq(x) <= 1 + 50*a; x <= 3*c + 4*d; sq(y) <= w; y >= 2*e + 3*f - 9*c`)
	f, err := relax.New(context.Background(), m, relax.Settings{Tolerance: 1e-6})
	if err != nil {
		t.Fatal(err)
	}
	for seed := range uint64(5) {
		for i, want := range [][]int32{{0, 1}, {4, 5}} {
			if got, _ := tighten.NewChooser(f, seed).Choose(&f.Convex[i]); !slices.Equal(got.Cols, want) {
				t.Errorf("row %d gets %v, want %v", i, got.Cols, want)
			}
		}
	}
}
