package lp

import "context"

// MILP is a Problem with at least one integer column, and how to solve it.
type MILP struct {
	*Problem
	Integer     []bool
	Start       []float64 // a point that may be feasible, or nil
	Gap, AbsGap float64
	NodeLimit   int64
	Seed        uint64
}

// MILPResult is what a MILP solver found.
type MILPResult struct {
	// Status is Optimal, Infeasible, Stopped or Failed, or Unbounded if the
	// relaxation is unbounded.
	Status Status
	Bound  float64
	Points [][]float64 // feasible points, the best one first
	Nodes  int64
}

// MILPSolver solves a MILP until ctx ends.
type MILPSolver func(ctx context.Context, milp *MILP) MILPResult
