// Package expr is the expression graph, with derivatives, interval ranges and
// curvature detection.
//
// Invariants:
//   - Equal expressions share one node, and a node's arguments have smaller IDs
//     than the node, so ascending order is an evaluation order.
//   - No rewrite widens a domain: 0*log(x) still requires x > 0.
//   - An expression that is undefined or infinite at a point evaluates to NaN.
//   - A Graph is not safe for concurrent change. A compiled Function never
//     changes, and may be shared by goroutines that each hold a Workspace.
package expr
