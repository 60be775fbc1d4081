/* What the C examples share. */
#ifndef EXAMPLES_COMMON_H
#define EXAMPLES_COMMON_H

#include <hullcut.h>
#include <stdio.h>
#include <stdlib.h>

static inline void check(hullcut_code code) {
  if (code != HULLCUT_OK) {
    fprintf(stderr, "hullcut: %s\n", hullcut_last_error());
    exit(1);
  }
}

static inline void print_line(const char *line, void *stream) { fprintf(stream, "%s\n", line); }

/* (variable - centre)^2 */
static inline hullcut_expr squared_offset(hullcut_model model, int32_t variable, double centre) {
  const double one = 1;
  hullcut_expr parts[2], square;
  check(hullcut_expr_linear(model, 1, &variable, &one, -centre, &parts[0]));
  check(hullcut_expr_constant(model, 2, &parts[1]));
  check(hullcut_expr_apply(model, HULLCUT_OP_POW, 2, parts, &square));
  return square;
}

static inline hullcut_expr squared_distance(hullcut_model model, double x, double y) {
  hullcut_expr squares[2] = {squared_offset(model, 0, x), squared_offset(model, 1, y)}, sum;
  check(hullcut_expr_apply(model, HULLCUT_OP_ADD, 2, squares, &sum));
  return sum;
}

/* The point of [0, 5]^2 that is nearest to (6, 4). */
static inline hullcut_model nearest_point_in_box(void) {
  hullcut_model model;
  check(hullcut_model_create(&model));
  check(hullcut_model_add_variable(model, "x", 0, 5, HULLCUT_CONTINUOUS, NULL));
  check(hullcut_model_add_variable(model, "y", 0, 5, HULLCUT_CONTINUOUS, NULL));
  check(hullcut_model_set_objective(model, HULLCUT_MINIMIZE, squared_distance(model, 6, 4)));
  return model;
}

/* The same within one of three discs: example 3 of Vecchietti, Lee and Grossmann. The squared
 * distance is 4, at (4, 4). */
static inline hullcut_model three_discs(void) {
  const double discs[3][3] = {{4, 2, 0.5}, {3, 4, 1}, {1, 1, 1.5}}; /* centre, squared radius */
  hullcut_model model = nearest_point_in_box();
  int32_t terms[3];
  for (int k = 0; k < 3; k++) {
    check(hullcut_model_add_variable(model, NULL, 0, 1, HULLCUT_BINARY, &terms[k]));
    check(hullcut_model_add_conditional_row(model, terms[k], 1, NULL, -HULLCUT_INFINITY,
                                            squared_distance(model, discs[k][0], discs[k][1]), discs[k][2]));
  }
  check(hullcut_model_add_disjunction(model, "discs", HULLCUT_EXACTLY_ONE, 3, terms, NULL, HULLCUT_NO_PARENT));
  return model;
}

/* Solves a model of five variables, and prints the first two. */
static inline void solve_and_print(hullcut_model model) {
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
