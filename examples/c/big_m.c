/* Maximise x + y over three discs, one of which must hold the point, with big-M rows:
 * the example of Kronqvist and Misener. The optimum is 7 + sqrt(2).
 *
 *   cc big_m.c -lhullcut && ./a.out */
#include <hullcut.h>
#include <stdio.h>

#include "common.h"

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
  solve_and_print(model);
  check(hullcut_model_free(model));
  return 0;
}
