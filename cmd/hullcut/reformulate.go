package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/hullcut/hullcut/core/format"
	"github.com/hullcut/hullcut/core/format/nl"
	"github.com/hullcut/hullcut/core/solve"
)

func runReformulate(ctx context.Context, args []string, c *console) error {
	flags := newFlags("reformulate")
	method, out := flags.String("to", "", ""), flags.StringP("output", "o", "", "")
	path, err := parseFile(flags, args)
	switch {
	case err != nil:
		return err
	case *method == "" || *out == "":
		return errors.New("reformulate needs --to bigm|hull and -o OUT.nl")
	}
	file, err := readForRewrite(path, *out)
	if err != nil {
		return err
	}
	m, counts, err := solve.Reformulate(ctx, file.Model, *method)
	if ctx.Err() != nil {
		return errInterrupted
	} else if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	if err := solve.WriteFile(*out, m); err != nil {
		return err
	}
	disjunctions := "none"
	if len(counts) > 0 {
		disjunctions = solve.Counts(counts)
	}
	c.printf("%s: %d variables, %d rows; disjunctions: %s\n", *out, len(m.Variables), len(m.Rows), disjunctions)
	return nil
}

// readForRewrite reads a model, after which another can be written to out.
func readForRewrite(path, out string) (*nl.File, error) {
	if sameFile(out, path) || sameFile(nl.Stub(out)+".col", nl.Stub(path)+".col") {
		return nil, fmt.Errorf("-o %s would overwrite the model", out)
	}
	file, err := solve.ReadFile(path)
	if err == nil {
		err = errors.Join(solve.CheckEnding(out), format.CheckWritable(out))
	}
	return file, err
}
