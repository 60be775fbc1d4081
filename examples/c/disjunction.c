/* The point nearest to (6, 4) in one of three discs, stated as a disjunction: example 3 of
 * Vecchietti, Lee and Grossmann. The squared distance is 4, at (4, 4). */
#include <hullcut.h>
#include <stdio.h>

#include "common.h"

static hullcut_expr squared_distance(hullcut_model model, double x, double y) {
  hullcut_expr squares[2] = {squared_offset(model, 0, x), squared_offset(model, 1, y)}, sum;
  check(hullcut_expr_apply(model, HULLCUT_OP_ADD, 2, squares, &sum));
  return sum;
}

int main(void) {
  const double discs[3][3] = {{4, 2, 0.5}, {3, 4, 1}, {1, 1, 1.5}}; /* centre, squared radius */
  hullcut_model model;
  int32_t terms[3];
  check(hullcut_model_create(&model));
  check(hullcut_model_add_variable(model, "x", 0, 5, HULLCUT_CONTINUOUS, NULL));
  check(hullcut_model_add_variable(model, "y", 0, 5, HULLCUT_CONTINUOUS, NULL));
  for (int k = 0; k < 3; k++) {
    check(hullcut_model_add_variable(model, NULL, 0, 1, HULLCUT_BINARY, &terms[k]));
    check(hullcut_model_add_conditional_row(model, terms[k], 1, NULL, -HULLCUT_INFINITY,
                                            squared_distance(model, discs[k][0], discs[k][1]), discs[k][2]));
  }
  check(hullcut_model_add_disjunction(model, "discs", HULLCUT_EXACTLY_ONE, 3, terms, NULL, HULLCUT_NO_PARENT));
  check(hullcut_model_set_objective(model, HULLCUT_MINIMIZE, squared_distance(model, 6, 4)));
  check(hullcut_model_inspect(model, print_line, stdout));
  solve_and_print(model);
  check(hullcut_model_free(model));
  return 0;
}
