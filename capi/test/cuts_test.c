/* Asks libhullcut for cuts as a host would, rightly and wrongly. */
#define _POSIX_C_SOURCE 200809L
#include <math.h>
#include <pthread.h>
#include <unistd.h>

#include "expect.h"

static const hullcut_solver defaults = {0};

/* min x^2 + 5y, with x >= 2 - 2y for a binary y: the optimum is 4, and the relaxation's is 3.4375. */
static hullcut_model switched(void) {
  hullcut_model m;
  OK(hullcut_model_create(&m));
  hullcut_expr x = variable(m, 0, 3, HULLCUT_CONTINUOUS), y = variable(m, 0, 1, HULLCUT_BINARY);
  OK(hullcut_model_add_row(m, NULL, 2, binary_op(m, HULLCUT_OP_ADD, x, binary_op(m, HULLCUT_OP_MUL, constant(m, 2), y)),
                           INFINITY, NULL));
  OK(hullcut_model_set_objective(m, HULLCUT_MINIMIZE,
                                 binary_op(m, HULLCUT_OP_ADD, binary_op(m, HULLCUT_OP_MUL, x, x),
                                           binary_op(m, HULLCUT_OP_MUL, constant(m, 5), y))));
  return m;
}

static const double relaxed[] = {1.25, 0.375}, relaxed_value = 3.4375;

/* Frees the answer, and returns its largest violation after checking it on feasible points. */
static double deepest(hullcut_cuts cuts) {
  int32_t count;
  double most = 0;
  OK(hullcut_cuts_size(cuts, &count, NULL));
  for (int32_t k = 0; k < count; k++) {
    hullcut_cut cut;
    int32_t variables[2];
    double coefficients[2], dense[2] = {0, 0};
    OK(hullcut_cuts_get(cuts, k, &cut, 2, variables, coefficients));
    for (int32_t at = 0; at < cut.count; at++) dense[variables[at]] = coefficients[at];
    for (int y = 0; y <= 1; y++) {
      for (double x = 2 - 2 * y; x <= 3; x += 0.25) {
        EXPECT(dense[0] * x + dense[1] * y + cut.objective * (x * x + 5 * y) <= cut.upper + 1e-9);
      }
    }
    most = fmax(most, cut.violation);
  }
  OK(hullcut_cuts_free(cuts));
  return most;
}

static void *every_request_cuts(void *given) {
  hullcut_model m = switched();
  hullcut_separator s;
  hullcut_cuts cuts;
  hullcut_request at = {.count = 2, .values = relaxed, .objective = &relaxed_value};
  if (given) {
    s = *(hullcut_separator *)given;
  } else {
    OK(hullcut_separator_create(m, defaults, &s));
  }
  const char *families[] = {"sbc", "mixsbc", "ssbc", "gubsbc", "sbcglp", "auto"};
  for (int k = 0; k < 6; k++) {
    at.families = families[k];
    OK(hullcut_separate(s, &at, &cuts));
    const double depth = deepest(cuts);
    EXPECT(depth > 0.01 || given); /* a shared separator may have given its best already */
  }
  at.families = NULL;
  hullcut_branching both = {1, 0, {4, NULL, NULL}, {5, NULL, NULL}};
  OK(hullcut_separate_branchings(s, &at, 1, &both, &cuts));
  EXPECT(fabs(deepest(cuts) - (4.375 - relaxed_value)) < 1e-9);
  OK(hullcut_strengthen_cut(s, &at, 1, (int32_t[]){0}, (double[]){-1}, 0, 1, (int32_t[]){1}, &cuts));
  EXPECT(fabs(deepest(cuts)) < 1e-9);
  if (!given) {
    hullcut_expr y;
    OK(hullcut_expr_variable(m, 1, &y));
    hullcut_term_row rows[] = {{0, -INFINITY, y, 0}, {1, 1, y, INFINITY}};
    OK(hullcut_separate_disjunction(s, &at, 2, 2, rows, &cuts));
    EXPECT(deepest(cuts) > 0.01);
    OK(hullcut_separator_free(s));
  }
  OK(hullcut_model_free(m));
  return NULL;
}

static void threads_use_their_own_separators_or_share_one(void) {
  hullcut_model m = switched();
  hullcut_separator common;
  pthread_t threads[16];
  OK(hullcut_separator_create(m, defaults, &common));
  OK(hullcut_model_free(m));
  for (int k = 0; k < 16; k++) EXPECT(pthread_create(&threads[k], NULL, every_request_cuts, k % 2 ? &common : NULL) == 0);
  for (int k = 0; k < 16; k++) EXPECT(pthread_join(threads[k], NULL) == 0);
  OK(hullcut_separator_free(common));
}

static void mistakes_are_errors(void) {
  hullcut_model m = switched(), other = switched();
  hullcut_separator s;
  hullcut_cuts cuts = {0};
  const double nan[] = {0, NAN};
  const int32_t argument = HULLCUT_ERROR_ARGUMENT, handle = HULLCUT_ERROR_HANDLE;
  FAILS(hullcut_separator_create((hullcut_model){0}, defaults, &s), handle, "model");
  FAILS(hullcut_separator_create(m, (hullcut_solver){m.id}, &s), handle, "solver");
  FAILS(hullcut_separator_create(m, defaults, NULL), argument, "NULL");
  OK(hullcut_separator_create(m, defaults, &s));

  const hullcut_request good = {.count = 2, .values = relaxed, .objective = &relaxed_value};
  const struct {
    hullcut_request request;
    const char *word;
  } bad[] = {
      {{.count = 2}, "no point"},
      {{.count = -1, .values = relaxed}, "count"},
      {{.count = 2, .values = nan}, "NaN"},
      {{.count = 2, .values = relaxed, .lower = nan}, "NaN"},
      {{.count = 2, .values = relaxed, .objective = &nan[1]}, "NaN"},
      {{.count = 2, .values = relaxed, .cutoff = &nan[1]}, "NaN"},
      {{.count = 2, .values = relaxed, .work_limit = -1}, "work limit"},
      {{.count = 2, .values = relaxed, .variables = (int32_t[]){0, 99}}, "99"},
      {{.count = 2, .values = relaxed, .variables = (int32_t[]){-1, 0}}, "-1"},
      {{.count = 2, .values = relaxed, .variables = (int32_t[]){1, 1}}, "twice"},
  };
  for (size_t k = 0; k < sizeof bad / sizeof *bad; k++) FAILS(hullcut_separate(s, &bad[k].request, &cuts), argument, bad[k].word);
  FAILS(hullcut_separate(s, NULL, &cuts), argument, "NULL");
  FAILS(hullcut_separate(s, &good, NULL), argument, "NULL");
  FAILS(hullcut_separate(s, &(hullcut_request){.families = "best"}, &cuts), HULLCUT_ERROR_OPTION, "best");
  FAILS(hullcut_separate((hullcut_separator){m.id}, &good, &cuts), handle, "another kind");

  const int32_t first[] = {0, 7};
  FAILS(hullcut_strengthen_cut(s, NULL, 2, first, relaxed, 1, 0, NULL, &cuts), argument, "7");
  FAILS(hullcut_strengthen_cut(s, NULL, 1, first, &nan[1], 1, 0, NULL, &cuts), argument, "NaN");
  FAILS(hullcut_strengthen_cut(s, NULL, 1, first, relaxed, NAN, 0, NULL, &cuts), argument, "NaN");
  FAILS(hullcut_strengthen_cut(s, NULL, 1, NULL, relaxed, 1, 0, NULL, &cuts), argument, "NULL");
  FAILS(hullcut_strengthen_cut(s, NULL, 1, first, relaxed, 1, 1, first, &cuts), argument, "not binary");
  FAILS(hullcut_strengthen_cut(s, &(hullcut_request){.families = "hull"}, 0, NULL, NULL, 1, 0, NULL, &cuts), argument, "mt");

  hullcut_term_row row = {0, 0, constant(other, 1), 1};
  FAILS(hullcut_separate_disjunction(s, &good, 1, 1, &row, &cuts), handle, "another model");
  row.body = variable(m, 0, 1, HULLCUT_CONTINUOUS);
  FAILS(hullcut_separate_disjunction(s, &good, 1, 1, &row, &cuts), argument, "newer");
  row.term = 1;
  FAILS(hullcut_separate_disjunction(s, &good, 1, 1, &row, &cuts), argument, "term 1");
  FAILS(hullcut_separate_disjunction(s, &good, 0, 0, NULL, &cuts), argument, "at least one");

  FAILS(hullcut_separate_branchings(s, NULL, 1, &(hullcut_branching){.variable = 0}, &cuts), argument, "not an integer");
  FAILS(hullcut_separate_branchings(s, NULL, 1, &(hullcut_branching){.variable = 1, .floor = 0.5}, &cuts), argument, "whole");
  FAILS(hullcut_separate_branchings(s, NULL, 1, &(hullcut_branching){.variable = 1, .up = {NAN, NULL, NULL}}, &cuts), argument, "NaN");
  FAILS(hullcut_separate_branchings(s, NULL, 1, &(hullcut_branching){.variable = 1, .up = {0, nan, NULL}}, &cuts), argument, "NaN");
  EXPECT(cuts.id == 0);

  hullcut_cut cut;
  hullcut_bound bound;
  int32_t index[3];
  double values[3];
  OK(hullcut_separate(s, &good, &cuts));
  FAILS(hullcut_cuts_get(cuts, 0, &cut, 0, index, values), argument, "needed");
  FAILS(hullcut_cuts_get(cuts, 0, NULL, 3, index, values), argument, "NULL");
  FAILS(hullcut_cuts_get(cuts, 999, &cut, 3, index, values), argument, "999");
  FAILS(hullcut_cuts_bound(cuts, -1, &bound), argument, "-1");
  FAILS(hullcut_relaxation_columns(s, 1, values, NULL, NULL, NULL, NULL), argument, "needed");
  FAILS(hullcut_relaxation_rows(s, 99, NULL, NULL, NULL, 1, index, values), argument, "needed");
  FAILS(hullcut_model_value(other, 1, 2, relaxed, values), argument, "row 1");
  FAILS(hullcut_model_value(other, 0, 1, relaxed, values), argument, "needed");
  FAILS(hullcut_model_value(other, 0, 2, nan, values), argument, "NaN");
  FAILS(hullcut_model_gradient(other, 0, 2, relaxed, 1, index, values, NULL), argument, "needed");
  FAILS(hullcut_model_hessian(other, HULLCUT_OBJECTIVE, 2, NULL, 3, index, index, values, NULL), argument, "NULL");
  FAILS(hullcut_model_from_json("{}", &other), HULLCUT_ERROR_FILE, "format");

  OK(hullcut_separator_free(s));
  FAILS(hullcut_separate(s, &good, &cuts), handle, "freed");
  FAILS(hullcut_separator_free(s), handle, "freed");
  EXPECT(deepest(cuts) > 0); /* it outlives its separator */
  FAILS(hullcut_cuts_size(cuts, NULL, NULL), handle, "freed");
  OK(hullcut_separator_free((hullcut_separator){0}));
  OK(hullcut_cuts_free((hullcut_cuts){0}));
}

static long resident_kilobytes(void) {
  long size, resident;
  FILE *file = fopen("/proc/self/statm", "r");
  EXPECT(file && fscanf(file, "%ld %ld", &size, &resident) == 2);
  fclose(file);
  return resident * (sysconf(_SC_PAGESIZE) / 1024);
}

/* A leak of 100 bytes a round would show. */
static void memory_stays_flat(void) {
  long warm = 0;
  for (int round = 0; round < 105000; round++) {
    hullcut_model m = switched();
    hullcut_solver solver;
    hullcut_separator s;
    hullcut_cuts cuts;
    OK(hullcut_solver_create(&solver));
    OK(hullcut_separator_create(m, solver, &s));
    OK(hullcut_separate_branchings(s, NULL, 0, NULL, &cuts));
    OK(hullcut_cuts_free(cuts) || hullcut_separator_free(s) || hullcut_solver_free(solver) || hullcut_model_free(m));
    if (round == 5000) warm = resident_kilobytes();
  }
  EXPECT(resident_kilobytes() - warm < 8000);
}

int main(void) {
  every_request_cuts(NULL);
  threads_use_their_own_separators_or_share_one();
  mistakes_are_errors();
  memory_stays_flat();
  return 0;
}
