package cut

import (
	"slices"
	"sync"
)

// Pool keeps cuts that are valid in the whole search, for LPs that have dropped
// them or never had them. Its zero value is empty; it is safe for concurrent use.
type Pool struct {
	mutex sync.Mutex
	cuts  []*Cut
}

// Add stores cuts.
func (p *Pool) Add(cuts ...*Cut) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.cuts = append(p.cuts, cuts...)
}

// Keep drops the cuts that keep rejects.
func (p *Pool) Keep(keep func(*Cut) bool) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.cuts = slices.DeleteFunc(slices.Clone(p.cuts), func(c *Cut) bool { return !keep(c) })
}

// Violated returns the cuts that separate x by more than efficacy, and the work done.
func (p *Pool) Violated(x []float64, efficacy float64) (violated []*Cut, work int64) {
	p.mutex.Lock()
	cuts := p.cuts
	p.mutex.Unlock()
	for _, c := range cuts {
		work += int64(len(c.Index))
		if v := c.Violation(x); v > 1e-6 && v > efficacy*c.norm {
			violated = append(violated, c)
		}
	}
	return violated, work
}
