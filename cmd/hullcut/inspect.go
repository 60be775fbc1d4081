package main

import (
	"context"
	"fmt"

	"github.com/hullcut/hullcut/core/expr"
	"github.com/hullcut/hullcut/core/format/nl"
	"github.com/hullcut/hullcut/core/solve"
)

func runInspect(ctx context.Context, args []string, c *console) error {
	path, err := parseFile(newFlags("inspect"), args)
	if err != nil {
		return err
	}
	file, err := nl.ReadFile(path)
	if err != nil {
		return err
	}
	m := file.Model
	in, err := solve.Inspect(ctx, m)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	if ctx.Err() != nil {
		return errInterrupted
	}
	line := func(label, format string, args ...any) { c.printf("%-13s %s\n", label, fmt.Sprintf(format, args...)) }
	line("variables", "%d: %d continuous, %d binary, %d other integer", in.Variables, in.Variables-in.Binaries-in.Integers, in.Binaries, in.Integers)
	line("rows", "%d: %d linear, %d nonlinear; %d are equations", in.Rows, in.Rows-in.NonlinearRows, in.NonlinearRows, in.Equations)
	if m.Graph.Node(m.Objective).Op == expr.Const {
		line("objective", "constant")
	} else {
		line("objective", "%s, %s", map[bool]string{false: "minimise", true: "maximise"}[m.Maximize],
			map[bool]string{false: "linear", true: "nonlinear"}[in.NonlinearObjective])
	}
	for _, suffix := range file.Suffixes {
		line("suffix", "%s: %d values, %s", suffix.Name, len(suffix.Values), map[bool]string{true: "used", false: "which do not affect the solve"}[suffix.IsUsed()])
	}
	switch {
	case in.Infeasible:
		line("feasibility", "infeasible: the bounds and rows contradict each other")
		return nil
	case in.NotConvex != "":
		line("convexity", "%s", in.NotConvex)
		line("reformulation", "%d auxiliary variables, %d nonconvex operators", in.Auxiliaries, in.Links)
	default:
		line("convexity", "proven convex; the extended formulation adds %d variables", in.Auxiliaries)
	}
	exact, largest := 0, 0
	for _, s := range in.Selections {
		if largest = max(largest, len(s.Cols)); s.ExactlyOne {
			exact++
		}
	}
	if len(in.Selections) == 0 {
		line("disjunctions", "no selection rows")
	} else {
		line("disjunctions", "%d selection rows (%d with = 1, %d with <= 1), the largest over %d binaries", len(in.Selections), exact, len(in.Selections)-exact, largest)
	}
	if len(m.Sets)+len(m.Complements) > 0 {
		line("", "%d ordered sets, %d complementarities", len(m.Sets), len(m.Complements))
	}
	line("advice", "%s", advice(in))
	return nil
}

func advice(in *solve.Inspection) string {
	switch {
	case in.NotConvex != "":
		return "solve will branch spatially: give tight bounds to all variables in nonconvex terms, or set assume_convex=true if the model is convex"
	case in.OnOffRows > 0:
		return fmt.Sprintf("binaries switch %d nonlinear rows off, which perspective cuts use: keep presolve and other_cuts on", in.OnOffRows)
	case in.BigMRows > 0:
		return fmt.Sprintf("%d nonlinear rows hold a selection's binary, the case that cuts=mt is made for; cuts=auto includes it", in.BigMRows)
	case len(in.Selections) > 0:
		return "no nonlinear row holds a selection's binary, so st and mt act only through other rows; keep cuts=auto"
	}
	return "st and mt need a selection row (a sum of binaries = 1 or <= 1) and will do nothing here"
}
