// Package nlp defines nonlinear programs for local solvers.
//
// A local solve proves nothing here. Its point is a candidate, to be checked
// against the model, and a good place to linearise.
package nlp

import (
	"context"

	"github.com/hullcut/hullcut/core/expr"
	"github.com/hullcut/hullcut/core/lp"
)

// Row is Lower <= linear part + Nonlinear(x) <= Upper.
type Row struct {
	lp.Row
	Nonlinear *expr.Function // nil in a linear row
}

// At returns the row's body at x, NaN where it is undefined.
func (r *Row) At(x []float64, w *expr.Workspace) float64 {
	if r.Nonlinear == nil {
		return r.Activity(x)
	}
	return r.Activity(x) + r.Nonlinear.Value(x, w)
}

// Problem is: minimise the body of Objective subject to Rows and the bounds.
type Problem struct {
	Lower, Upper []float64
	Objective    Row
	Rows         []Row
}

// Result is where a local solve ended.
type Result struct {
	Converged bool      // X is a local minimum, as far as the solver can tell
	X         []float64 // within the bounds; nil if the solver did not run
	// Multipliers of the rows, signed as in package lp.
	Multipliers []float64
	Iterations  int
}

// Solver solves p from start until it converges, gives up, or ctx ends.
type Solver func(ctx context.Context, p *Problem, start []float64) Result
