package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/hullcut/hullcut/core/solve"
)

func runStrengthen(ctx context.Context, args []string, c *console) error {
	flags := newOptionFlags("strengthen")
	out := flags.StringP("output", "o", "", "")
	path, err := parseFile(flags.FlagSet, args)
	if err != nil {
		return err
	} else if *out == "" {
		return errors.New("strengthen needs -o OUT.nl")
	}
	options, err := flags.options()
	if err != nil {
		return err
	}
	file, err := readForRewrite(path, *out)
	if err != nil {
		return err
	}
	m := file.Model
	if !m.IsAlgebraic() && !solve.IsJSON(*out) { // .nl has no way to state disjunctions
		method, _ := options.Get("reformulation")
		if method == "auto" {
			method = "bigm"
		}
		if m, _, err = solve.Reformulate(ctx, m, method); err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
	}
	s, err := solve.Strengthen(ctx, m, options)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	if err := solve.WriteFile(*out, s.Model); err != nil {
		return err
	}
	cuts := "none"
	if len(s.Cuts) > 0 {
		cuts = solve.Counts(s.Cuts)
	}
	c.printf("written       %s\nbound before  %.10g\nbound after   %.10g\n", *out, s.Before, s.After)
	if known(s.Incumbent) != nil {
		c.printf("best point    %.10g\n", s.Incumbent)
	}
	c.printf("cuts          %s\nvariables     %d fixed, %d with tighter bounds\n", cuts, s.Fixed, s.Tightened)
	if ctx.Err() != nil {
		return errInterrupted
	}
	return nil
}
