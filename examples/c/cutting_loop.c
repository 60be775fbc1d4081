/* The cutting plane method of Vecchietti, Lee and Grossmann on their example 3. The loop's own
 * relaxation knows only x, y and the objective; all that it learns of the three discs comes
 * from the separator. Its bound rises from 1 to that of the hull, 3.370525. */
#include <hullcut.h>
#include <stdio.h>

#include "common.h"

static double solve_relaxation(hullcut_solver solver, hullcut_model relaxation, double *point) {
  hullcut_result result;
  double bound;
  check(hullcut_solve(solver, relaxation, &result));
  check(hullcut_result_solution(result, point, 2));
  check(hullcut_result_value(result, "objective", &bound));
  check(hullcut_result_free(result));
  return bound;
}

/* Returns how many cuts it added. */
static int32_t add_cuts(hullcut_model relaxation, hullcut_cuts cuts) {
  int32_t count;
  check(hullcut_cuts_size(cuts, &count, NULL));
  for (int32_t k = 0; k < count; k++) {
    hullcut_cut cut;
    hullcut_expr body;
    int32_t variables[2];
    double coefficients[2];
    check(hullcut_cuts_get(cuts, k, &cut, 2, variables, coefficients));
    check(hullcut_expr_linear(relaxation, cut.count, variables, coefficients, 0, &body));
    check(hullcut_model_add_row(relaxation, NULL, -HULLCUT_INFINITY, body, cut.upper, NULL));
  }
  return count;
}

int main(void) {
  hullcut_model model = three_discs(), relaxation = nearest_point_in_box();
  hullcut_solver solver;
  hullcut_separator separator;
  check(hullcut_solver_create(&solver));
  check(hullcut_solver_set_option(solver, "gap", "1e-9"));
  check(hullcut_separator_create(model, solver, &separator));
  for (int32_t round = 0, added = 1; added > 0 && round < 20; round++) {
    double point[2];
    hullcut_cuts cuts;
    double bound = solve_relaxation(solver, relaxation, point);
    check(hullcut_separate(separator, &(hullcut_request){.count = 2, .values = point, .families = "hull"}, &cuts));
    added = add_cuts(relaxation, cuts);
    printf("bound %.4f at (%.2f, %.2f), cuts %d\n", bound, point[0], point[1], (int)added);
    check(hullcut_cuts_free(cuts));
  }
  check(hullcut_separator_free(separator));
  check(hullcut_solver_free(solver));
  check(hullcut_model_free(relaxation));
  check(hullcut_model_free(model));
  return 0;
}
