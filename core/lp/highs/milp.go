package highs

// #include <stdlib.h>
// #include "api.h"
import "C"

import (
	"context"
	"math"
	"slices"
	"time"
	"unsafe"

	"github.com/hullcut/hullcut/core/lp"
)

// SolveMILP is an lp.MILPSolver.
func SolveMILP(ctx context.Context, milp *lp.MILP) lp.MILPResult {
	n := milp.NumCols()
	integrality := make([]C.int, n)
	for j, integer := range milp.Integer {
		if integer {
			integrality[j] = 1
		}
	}
	in := newInstance(milp.Problem, integrality)
	defer in.close()
	in.watch.columns, in.watch.pool = C.int(n), (*C.double)(C.calloc(C.size_t(n*C.HC_HIGHS_POOL+1), C.sizeof_double))
	in.set("mip_rel_gap", milp.Gap)
	in.set("mip_abs_gap", milp.AbsGap)
	in.set("mip_feasibility_tolerance", 1e-7)
	in.set("mip_max_nodes", int(min(milp.NodeLimit, math.MaxInt32)))
	in.set("random_seed", int(milp.Seed%math.MaxInt32))
	if deadline, limited := ctx.Deadline(); limited {
		in.set("time_limit", max(0, time.Until(deadline).Seconds()))
	}
	if milp.Start != nil && !in.rejected {
		C.hc_highs_setSolution(in.h, doubles(milp.Start), nil, nil, nil)
	}
	outcome := in.run(ctx)

	result := lp.MILPResult{Bound: math.Inf(-1)}
	switch outcome {
	case optimal:
		result.Status = lp.Optimal
	case infeasible:
		result.Status, result.Bound = lp.Infeasible, math.Inf(1)
	case unbounded, unboundedOrInfeasible:
		result.Status = lp.Unbounded
		return result
	case timeLimit, interrupted, solutionLimit:
		result.Status = lp.Stopped
	default:
		return result
	}
	var nodes C.int64_t
	C.hc_highs_getInt64InfoValue(in.h, text("mip_node_count"), &nodes)
	result.Nodes = max(0, int64(nodes))
	if result.Status == lp.Infeasible {
		return result
	}
	var bound C.double
	if C.hc_highs_getDoubleInfoValue(in.h, text("mip_dual_bound"), &bound) == 0 && bound < 1e20 && (outcome == optimal || nodes > 0) {
		result.Bound = float64(bound)
	}
	const feasible = 2
	if in.intInfo("primal_solution_status") == feasible {
		best := make([]float64, n)
		C.hc_highs_getSolution(in.h, doubles(best), nil, nil, nil)
		result.Points = append(result.Points, best)
	}
	pool := unsafe.Slice((*float64)(in.watch.pool), n*C.HC_HIGHS_POOL)
	for k := range min(int(in.watch.found), C.HC_HIGHS_POOL) {
		result.Points = append(result.Points, slices.Clone(pool[k*n:(k+1)*n]))
	}
	return result
}
