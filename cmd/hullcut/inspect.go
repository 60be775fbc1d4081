package main

import (
	"context"
	"fmt"

	"github.com/hullcut/hullcut/core/solve"
)

func runInspect(ctx context.Context, args []string, c *console) error {
	path, err := parseFile(newFlags("inspect"), args)
	if err != nil {
		return err
	}
	file, err := solve.ReadFile(path)
	if err != nil {
		return err
	}
	in, err := solve.Inspect(ctx, file.Model)
	if ctx.Err() != nil {
		return errInterrupted
	} else if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	for _, line := range in.Report() {
		c.printf("%s\n", line)
	}
	for _, suffix := range file.Suffixes {
		if !suffix.IsUsed() {
			c.printf("%-13s %s, with %d values, does not affect the solve\n", "suffix", suffix.Name, len(suffix.Values))
		}
	}
	return nil
}
