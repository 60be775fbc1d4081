/* What the C examples share. */
#ifndef EXAMPLES_COMMON_H
#define EXAMPLES_COMMON_H

#include <hullcut.h>
#include <stdio.h>
#include <stdlib.h>

static void check(hullcut_code code) {
  if (code != HULLCUT_OK) {
    fprintf(stderr, "hullcut: %s\n", hullcut_last_error());
    exit(1);
  }
}

static void print_line(const char *line, void *stream) { fprintf(stream, "%s\n", line); }

/* (variable - centre)^2 */
static hullcut_expr squared_offset(hullcut_model model, int32_t variable, double centre) {
  const double one = 1;
  hullcut_expr parts[2], square;
  check(hullcut_expr_linear(model, 1, &variable, &one, -centre, &parts[0]));
  check(hullcut_expr_constant(model, 2, &parts[1]));
  check(hullcut_expr_apply(model, HULLCUT_OP_POW, 2, parts, &square));
  return square;
}

/* Solves a model of five variables, and prints the first two. */
static void solve_and_print(hullcut_model model) {
  hullcut_solver solver;
  hullcut_result result;
  check(hullcut_solver_create(&solver));
  check(hullcut_solver_set_option(solver, "time_limit", "60"));
  check(hullcut_solver_set_log(solver, print_line, stderr));
  check(hullcut_solve(solver, model, &result));

  hullcut_status status;
  double objective, values[5];
  check(hullcut_result_status(result, &status));
  check(hullcut_result_value(result, "objective", &objective));
  check(hullcut_result_solution(result, values, 5));
  printf("%s: %.3f at (%.1f, %.1f)\n", hullcut_status_name(status), objective, values[0], values[1]);

  check(hullcut_result_free(result));
  check(hullcut_solver_free(solver));
}

#endif
