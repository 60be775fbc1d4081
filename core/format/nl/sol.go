package nl

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/hullcut/hullcut/core/format"
)

// WriteSolution writes the .sol file that answers f: a message, the point x if
// there is one, and AMPL's solve_result_num. It gives no multipliers.
func (f *File) WriteSolution(path, message string, x []float64, code int) error {
	var out bytes.Buffer
	// An empty line ends the message.
	for line := range strings.FieldsFuncSeq(message, func(r rune) bool { return r == '\n' }) {
		fmt.Fprintln(&out, line)
	}
	options := f.options
	if len(options) < 3 {
		options = []int{1, 1, 0} // readers insist on three
	}
	count := len(options)
	if options[1] == 3 {
		count += 2
	}
	fmt.Fprintf(&out, "\nOptions\n%d\n", count)
	for _, option := range options {
		fmt.Fprintln(&out, option)
	}
	fmt.Fprintf(&out, "%d\n0\n%d\n%d\n", len(f.Model.Rows), len(f.Model.Variables), len(x))
	if options[1] == 3 {
		fmt.Fprintln(&out, f.boundTolerance)
	}
	for _, value := range x {
		fmt.Fprintln(&out, value)
	}
	fmt.Fprintf(&out, "objno 0 %d\n", code)
	return format.WriteFile(path, out.Bytes())
}
