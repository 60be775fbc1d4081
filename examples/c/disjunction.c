/* Inspects and solves a model that states a disjunction. */
#include "common.h"

int main(void) {
  hullcut_model model = three_discs();
  check(hullcut_model_inspect(model, print_line, stdout));
  solve_and_print(model);
  check(hullcut_model_free(model));
  return 0;
}
