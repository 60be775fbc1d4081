/* Example 3 of Vecchietti, Lee and Grossmann: solve it, then ask for the cut at (5, 4). */
#include "common.h"

int main(void) {
  hullcut_model model = three_discs();
  hullcut_separator separator;
  hullcut_cuts cuts;
  hullcut_cut cut;
  double point[] = {5, 4}, a[2];
  solve_and_print(model);
  check(hullcut_separator_create(model, (hullcut_solver){0}, &separator));
  check(hullcut_separate(separator, &(hullcut_request){.count = 2, .values = point, .families = "hull"}, &cuts));
  check(hullcut_cuts_get(cuts, 0, &cut, 2, NULL, a));
  printf("%.4f x + %.4f y <= %.4f\n", a[0], a[1], cut.upper);
  return hullcut_cuts_free(cuts) || hullcut_separator_free(separator) || hullcut_model_free(model);
}
