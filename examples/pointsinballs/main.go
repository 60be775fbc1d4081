// Command pointsinballs writes a points-in-balls model as a .nl file.
package main

import (
	"flag"
	"log"

	"github.com/hullcut/hullcut/core/format/nl"
	"github.com/hullcut/hullcut/examples/models"
)

func main() {
	balls, points := flag.Int("balls", 10, "number of balls"), flag.Int("points", 5, "number of points")
	dimensions, seed := flag.Int("dimensions", 2, "number of coordinates"), flag.Uint64("seed", 1, "seed of the centres")
	path := flag.String("o", "balls.nl", "file to write")
	flag.Parse()
	log.SetFlags(0)
	if min(*balls, *points, *dimensions) < 1 {
		log.Fatal("balls, points and dimensions must be positive")
	}
	if err := nl.WriteFile(*path, models.PointsInBalls(*balls, *points, *dimensions, *seed)); err != nil {
		log.Fatal(err)
	}
}
