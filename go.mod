module github.com/hullcut/hullcut

go 1.25

require (
	gonum.org/v1/gonum v0.17.0
	pgregory.net/rapid v1.3.0
)

require github.com/spf13/pflag v1.1.0
