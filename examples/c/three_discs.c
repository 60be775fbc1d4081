/* Maximise x + y over three discs, one of which must hold the point: the example of
 * Kronqvist and Misener. The optimum is 7 + sqrt(2).
 *
 *   cc three_discs.c -lhullcut && ./a.out */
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

int main(void) {
  const double centres[3][2] = {{1, 2}, {2, 5}, {4, 1}}, big_m = 29.944, ones[3] = {1, 1, 1};
  hullcut_model model;
  int32_t point[2], chosen[3];
  hullcut_expr sum;
  check(hullcut_model_create(&model));
  check(hullcut_model_add_variable(model, "x", 0, 8, HULLCUT_CONTINUOUS, &point[0]));
  check(hullcut_model_add_variable(model, "y", 0, 8, HULLCUT_CONTINUOUS, &point[1]));
  for (int disc = 0; disc < 3; disc++) {
    check(hullcut_model_add_variable(model, NULL, 0, 1, HULLCUT_BINARY, &chosen[disc]));
    hullcut_expr terms[3] = {squared_offset(model, point[0], centres[disc][0]),
                             squared_offset(model, point[1], centres[disc][1])};
    check(hullcut_expr_linear(model, 1, &chosen[disc], &big_m, -big_m, &terms[2]));
    check(hullcut_expr_apply(model, HULLCUT_OP_ADD, 3, terms, &sum));
    check(hullcut_model_add_row(model, NULL, -HULLCUT_INFINITY, sum, 1, NULL));
  }
  check(hullcut_expr_linear(model, 3, chosen, ones, 0, &sum));
  check(hullcut_model_add_row(model, "one_disc", 1, sum, 1, NULL));
  check(hullcut_expr_linear(model, 2, point, ones, 0, &sum));
  check(hullcut_model_set_objective(model, HULLCUT_MAXIMIZE, sum));

  hullcut_solver solver;
  hullcut_result result;
  check(hullcut_solver_create(&solver));
  check(hullcut_solver_set_option(solver, "cuts", "mt"));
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
  check(hullcut_model_free(model));
  return 0;
}
