package separate

import (
	"context"
	"math"
	"slices"

	"github.com/hullcut/hullcut/core/cut"
	"github.com/hullcut/hullcut/core/lp"
	"github.com/hullcut/hullcut/core/presolve"
	"github.com/hullcut/hullcut/core/relax"
)

const (
	maxRootRounds = 200
	maxStalls     = 4
)

// Root is what the root adds to a model, with the bound of its relaxation, as a
// minimisation, without and with that.
type Root struct {
	Answer
	Before, After float64
}

func emptyRoot(before float64) Root {
	return Root{Answer{Cuts: []Cut{{Row: lp.Row{Upper: -1}, Family: cut.Presolved}}}, before, math.Inf(1)}
}

// Root plays a solver that has only the formulation plain, and asks for cuts in the
// model's variables until its bound stalls. It returns the bounds, the presolved rows that
// it needed, and the cuts that bind at the end. Of r it reads the families and the cutoff.
func (s *Separator) Root(ctx context.Context, plain *relax.Formulation, r Request) (kept Root, err error) {
	r.Values = make([]float64, s.variables)
	if plain.Infeasible {
		return emptyRoot(math.Inf(1)), nil
	}
	host, box := firstRelaxation(plain, s.settings.Engines), presolve.NewDomain(plain.Network)
	defer host.Close()
	added, last := map[*cut.Cut]Cut{}, math.Inf(-1)
	var order []*cut.Cut
	for round, stalls := 0, 0; ; round++ {
		status, bound := refine(ctx, host, box, cut.Global, order, 30, math.Inf(1))
		if round == 0 {
			kept.Before = bound
		}
		if status == lp.Optimal {
			copy(r.Values, host.Engine.Primal())
			if stalls++; bound-last > 0.003*(bound-kept.Before)+1e-6*(1+math.Abs(bound)) {
				stalls = 0
			}
			last = max(last, bound)
		}
		if round > 0 && (status != lp.Optimal || round == maxRootRounds || stalls > maxStalls || ctx.Err() != nil) {
			break
		}
		answer, err := s.Separate(ctx, r)
		if err != nil {
			return kept, err
		}
		kept.Bounds = answer.Bounds
		changed := false
		for _, b := range answer.Bounds {
			mark := box.Mark()
			if box.Restrict(b.Bounds) && box.Mark() > mark {
				host.Engine.SetBounds(int(b.Col), box.Lower[b.Col], box.Upper[b.Col])
				changed = true
			}
		}
		for _, found := range answer.Cuts {
			if len(found.Index) == 0 {
				return emptyRoot(kept.Before), nil
			}
			c := cut.New(found.Row, cut.Implied, cut.Global) // a family that the LP ages out
			added[c], order, changed = found, append(order, c), true
			host.Add(c)
		}
		if !changed {
			break
		}
	}
	status, bound := host.Solve(lp.NoLimits(ctx), box.Lower, box.Upper)
	kept.After = max(kept.Before, last, bound)
	binding := map[*cut.Cut]bool{}
	for k, place := range host.Engine.Basis()[plain.NumCols()+host.Base:] {
		binding[host.Cuts[k]] = place != lp.Basic || status != lp.Optimal
	}
	for _, c := range slices.DeleteFunc(order, func(c *cut.Cut) bool { return !binding[c] && added[c].Family != cut.Presolved }) {
		kept.Cuts = append(kept.Cuts, added[c])
	}
	return kept, nil
}
