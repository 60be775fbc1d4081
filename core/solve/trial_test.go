package solve_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/hullcut/hullcut/core/model"
	"github.com/hullcut/hullcut/core/search"
	"github.com/hullcut/hullcut/core/solve"
	"github.com/hullcut/hullcut/core/testkit"
	"github.com/hullcut/hullcut/examples/models"
)

// The result counts the cuts of a trial only if the search started again with them.
func TestASearchThatStartsAgainWithCutsKeepsTheOptimumAndItsBound(t *testing.T) {
	const weak = "other_cuts=false presolve=false reformulation=bigm "
	restarted, wentOn := 0, 0
	testkit.Seeds(t, 6, func(rng *rand.Rand) error {
		seed := rng.Uint64()
		for _, m := range []*model.Model{models.ProcessSynthesis(4, 4, seed), models.JobShop(4, 3, seed), models.PointsInBalls(5, 3, 2, seed)} {
			known, last := run(t, m, "cuts=none gap=1e-7").Objective, search.Progress{}
			r := run(t, m, weak+fmt.Sprint("threads=", 1+seed%2), func(s *search.Settings) {
				s.FirstSearch, s.Report = 0, func(p search.Progress) {
					if last.Nodes > 0 && p.Bound < min(last.Bound, p.Objective)-1e-6 {
						t.Errorf("the bound fell from %v to %v", last.Bound, p.Bound)
					}
					last = p
				}
			})
			if err := verdict(m, r, known, true); err != nil || r.Status != solve.Optimal {
				return fmt.Errorf("%v: %w", r.Status, err)
			}
			if r.Cuts["sbcglp"] > 0 {
				restarted++
			} else {
				wentOn++
			}
		}
		return nil
	})
	if restarted == 0 || wentOn == 0 {
		t.Errorf("%d searches started again and %d did not", restarted, wentOn)
	}
}
