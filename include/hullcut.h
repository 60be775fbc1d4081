/* Hullcut: disjunctive cuts and a solver for mixed-integer nonlinear programs.
 * SPDX-License-Identifier: Apache-2.0
 *
 * Errors. Each call that can fail returns a hullcut_code. After a failure its
 * outputs and all handles are as they were, and hullcut_last_error() says why.
 * The library never prints, exits or aborts.
 *
 * Handles. A handle is a small value; copy it freely. Its object lives until the
 * matching free call. A zeroed, freed or foreign handle gives HULLCUT_ERROR_HANDLE,
 * except that freeing a zeroed handle does nothing.
 *
 * Memory. The caller owns every array and string that it passes, and the library
 * keeps no pointer to them. Strings are UTF-8 and end in a NUL.
 *
 * Threads. Any call may come from any thread. Several solvers may solve one model
 * at once. Changing a model or a solver that is in a solve gives
 * HULLCUT_ERROR_BUSY. In a process forked after the library was loaded, every call
 * gives HULLCUT_ERROR_FORKED. Signal handlers that the host installs need SA_ONSTACK. */
#ifndef HULLCUT_H
#define HULLCUT_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The version of this header. */
#define HULLCUT_VERSION "0.1.0"

/* A bound or side of at least this size, or an infinite one, is absent. */
#define HULLCUT_INFINITY 1e20

typedef struct hullcut_model { uint64_t id; } hullcut_model;
typedef struct hullcut_solver { uint64_t id; } hullcut_solver;
typedef struct hullcut_result { uint64_t id; } hullcut_result;
/* An expression belongs to the model that made it, and is freed with it. */
typedef struct hullcut_expr { uint64_t id; } hullcut_expr;

/* So does a logical proposition. */
typedef struct hullcut_logic { uint64_t id; } hullcut_logic;

typedef int32_t hullcut_code;
enum {
  HULLCUT_OK = 0,
  HULLCUT_ERROR_ARGUMENT = 1,    /* a null pointer, a bad index, NaN, a short buffer */
  HULLCUT_ERROR_HANDLE = 2,
  HULLCUT_ERROR_FILE = 3,        /* unreadable, broken, or using what is not supported */
  HULLCUT_ERROR_OPTION = 4,
  HULLCUT_ERROR_MODEL = 5,       /* the model cannot be solved as stated */
  HULLCUT_ERROR_ENGINE = 6,      /* an engine asked for by name is missing */
  HULLCUT_ERROR_NO_SOLUTION = 7,
  HULLCUT_ERROR_BUSY = 8,
  HULLCUT_ERROR_FORKED = 9,
  HULLCUT_ERROR_INTERNAL = 10    /* a defect in Hullcut; the process may go on */
};

/* The library's version, as "major.minor.patch". The string is static. */
const char *hullcut_version(void);

/* The message of this thread's last failed call, or "". It lasts until this
 * thread's next failure. */
const char *hullcut_last_error(void);

/* ---- Models ---- */

enum { HULLCUT_CONTINUOUS = 0, HULLCUT_INTEGER = 1, HULLCUT_BINARY = 2 };
enum { HULLCUT_MINIMIZE = 0, HULLCUT_MAXIMIZE = 1 };

/* Makes a model with no variables, rows or objective. */
hullcut_code hullcut_model_create(hullcut_model *model);

/* Makes a model from a JSON model file, or from an AMPL .nl file with names from .col
 * and .row beside it. */
hullcut_code hullcut_model_read(const char *path, hullcut_model *model);

/* Writes a JSON model file if path ends in .json, or an AMPL .nl file with its .col and .row.
 * The first holds everything. The second refuses disjunctions, logic and complementarities,
 * and reorders variables. No file is ever left half written. */
hullcut_code hullcut_model_write(hullcut_model model, const char *path);

/* A solve that is using the model runs to its end. */
hullcut_code hullcut_model_free(hullcut_model model);

/* Appends a variable; they are numbered from 0. A binary's bounds are intersected
 * with [0, 1]. name and index may be NULL. */
hullcut_code hullcut_model_add_variable(hullcut_model model, const char *name, double lower, double upper,
                                        int32_t type, int32_t *index);

/* Gives a variable's value in the starting point. */
hullcut_code hullcut_model_set_start(hullcut_model model, int32_t variable, double value);

/* Appends the row lower <= body <= upper. name and index may be NULL. */
hullcut_code hullcut_model_add_row(hullcut_model model, const char *name, double lower, hullcut_expr body,
                                   double upper, int32_t *index);

/* Appends a special ordered set: of variables[count], which must be distinct, at most
 * width (1 or 2) are nonzero, and those are neighbours in the array. */
hullcut_code hullcut_model_add_sos(hullcut_model model, int32_t width, int32_t count, const int32_t *variables);

/* Requires that body be positive only where the variable is at its lower bound, and
 * negative only where it is at its upper bound. */
hullcut_code hullcut_model_add_complementarity(hullcut_model model, hullcut_expr body, int32_t variable);

/* Variables with a higher priority are branched on first. The default is 0. */
hullcut_code hullcut_model_set_priority(hullcut_model model, int32_t variable, int32_t priority);

/* Replaces the objective. A model without one asks for any feasible point. */
hullcut_code hullcut_model_set_objective(hullcut_model model, int32_t sense, hullcut_expr objective);

/* Either output may be NULL. */
hullcut_code hullcut_model_size(hullcut_model model, int32_t *variables, int32_t *rows);

/* Copies a variable's name, "x<index>" if it has none, to buffer[capacity].
 *
 * This call and the others that return text store the size needed, with the NUL, in
 * *needed unless that is NULL, and do so even when the buffer is too short. A NULL
 * buffer with capacity 0 asks for the size alone. */
hullcut_code hullcut_model_variable_name(hullcut_model model, int32_t variable, char *buffer, size_t capacity,
                                         size_t *needed);

/* ---- Expressions ---- */

enum {
  /* one or more arguments */
  HULLCUT_OP_ADD = 0,
  HULLCUT_OP_MUL = 1,
  HULLCUT_OP_MIN = 2,
  HULLCUT_OP_MAX = 3,
  /* two */
  HULLCUT_OP_SUB = 4,
  HULLCUT_OP_DIV = 5,
  HULLCUT_OP_POW = 6,
  /* one */
  HULLCUT_OP_NEG = 7,
  HULLCUT_OP_SQRT = 8,
  HULLCUT_OP_EXP = 9,
  HULLCUT_OP_LOG = 10,
  HULLCUT_OP_LOG10 = 11,
  HULLCUT_OP_ABS = 12,
  HULLCUT_OP_SIN = 13,
  HULLCUT_OP_COS = 14,
  HULLCUT_OP_TAN = 15,
  HULLCUT_OP_TANH = 16
};

hullcut_code hullcut_expr_constant(hullcut_model model, double value, hullcut_expr *expr);

hullcut_code hullcut_expr_variable(hullcut_model model, int32_t variable, hullcut_expr *expr);

/* constant + the sum of coefficients[k] * variable number variables[k], for k < count.
 * A variable may repeat. */
hullcut_code hullcut_expr_linear(hullcut_model model, int32_t count, const int32_t *variables,
                                 const double *coefficients, double constant, hullcut_expr *expr);

/* Applies an operator to arguments[count]. A point where an expression of the model
 * is undefined is infeasible. */
hullcut_code hullcut_expr_apply(hullcut_model model, int32_t op, int32_t count, const hullcut_expr *arguments,
                                hullcut_expr *expr);

/* ---- Disjunctions and logic ----
 *
 * A term is a binary variable together with the rows that are conditional on it. */

/* Requires lower <= body <= upper where the binary variable indicator equals value, 0 or 1.
 * Elsewhere the row is ignored and body need not be defined. name may be NULL. */
hullcut_code hullcut_model_add_conditional_row(hullcut_model model, int32_t indicator, int32_t value,
                                               const char *name, double lower, hullcut_expr body, double upper);

enum { HULLCUT_EXACTLY_ONE = 0, HULLCUT_AT_LEAST_ONE = 1 };
enum { HULLCUT_NO_PARENT = -1 };

/* Selects among the distinct binary variables terms[count]. costs[count] are added to the
 * objective for the selected terms. If parent is the binary of an enclosing term, no term is
 * selected where it is 0. name and costs may be NULL. */
hullcut_code hullcut_model_add_disjunction(hullcut_model model, const char *name, int32_t kind, int32_t count,
                                           const int32_t *terms, const double *costs, int32_t parent);

enum {
  HULLCUT_NOT = 0, /* one argument */
  HULLCUT_AND = 1,
  HULLCUT_OR = 2,
  HULLCUT_XOR = 3,        /* an odd number hold */
  HULLCUT_IMPLIES = 4,    /* two arguments */
  HULLCUT_EQUIVALENT = 5, /* two arguments */
  HULLCUT_AT_LEAST = 6,   /* k hold */
  HULLCUT_AT_MOST = 7,
  HULLCUT_EXACTLY = 8
};

/* The proposition that a binary variable is 1. */
hullcut_code hullcut_logic_variable(hullcut_model model, int32_t variable, hullcut_logic *proposition);

/* The proposition lower <= body <= upper. It may be negated only if body takes whole values. */
hullcut_code hullcut_logic_relation(hullcut_model model, double lower, hullcut_expr body, double upper,
                                    hullcut_logic *proposition);

/* Applies a connective to arguments[count]. k is 0 for those that do not count. */
hullcut_code hullcut_logic_apply(hullcut_model model, int32_t op, int32_t k, int32_t count,
                                 const hullcut_logic *arguments, hullcut_logic *proposition);

/* Requires that the proposition hold. */
hullcut_code hullcut_model_require(hullcut_model model, hullcut_logic proposition);

/* Makes a model without disjunctions and logic, by the method "bigm" or "hull". The variables
 * keep their numbers, and new ones follow. A model that states no disjunction has those in its
 * big-M rows recovered. A solve needs none of this. */
hullcut_code hullcut_model_reformulate(hullcut_model model, const char *method, hullcut_model *reformulated);

/* ---- Solving ---- */

/* Makes a solver with the default options and no log. */
hullcut_code hullcut_solver_create(hullcut_solver *solver);

/* A solve that is using the solver runs to its end. */
hullcut_code hullcut_solver_free(hullcut_solver solver);

/* Names and values are those that `hullcut options` lists. */
hullcut_code hullcut_solver_set_option(hullcut_solver solver, const char *name, const char *value);

hullcut_code hullcut_solver_get_option(hullcut_solver solver, const char *name, char *buffer, size_t capacity,
                                       size_t *needed);

/* Receives one line of the log, without its end; the line lasts for the call. It runs
 * on the thread that called into the library, may call the library, and must return
 * normally: no exception or longjmp may leave it. */
typedef void (*hullcut_log_callback)(const char *line, void *data);

/* Passes what `hullcut inspect` prints to the callback, line by line. The text is for people,
 * and its form may change. */
hullcut_code hullcut_model_inspect(hullcut_model model, hullcut_log_callback callback, void *data);

/* A NULL callback turns the log off. data is passed on as it is. */
hullcut_code hullcut_solver_set_log(hullcut_solver solver, hullcut_log_callback callback, void *data);

/* Solves the model and makes a result. Reaching a limit or being interrupted is a
 * status of the result, not an error. */
hullcut_code hullcut_solve(hullcut_solver solver, hullcut_model model, hullcut_result *result);

/* Makes the solver's running solve return soon; with none running it does nothing.
 * Call it from another thread or from the log callback, not from a signal handler. */
hullcut_code hullcut_solver_interrupt(hullcut_solver solver);

/* ---- Results. They never change, and outlive their model and solver. ---- */

typedef int32_t hullcut_status;
enum {
  HULLCUT_OPTIMAL = 0,
  HULLCUT_INFEASIBLE = 1,
  HULLCUT_UNBOUNDED = 2,
  HULLCUT_TIME_LIMIT = 3,
  HULLCUT_NODE_LIMIT = 4,
  HULLCUT_MEMORY_LIMIT = 5,
  HULLCUT_INTERRUPTED = 6,
  HULLCUT_UNPROVEN = 7 /* the search ended without closing the gap */
};

/* "optimal", "time_limit" and so on, or "unknown". The string is static. */
const char *hullcut_status_name(hullcut_status status);

hullcut_code hullcut_result_status(hullcut_result result, hullcut_status *status);

/* name is "objective", "bound", "gap", "root_bound", "nodes", "iterations" or "seconds".
 * Values are in the model's own sense. Without a solution the objective and the gap
 * are NaN; a bound may be infinite. */
hullcut_code hullcut_result_value(hullcut_result result, const char *name, double *value);

/* Copies the best point to values[capacity], one value per variable that the model
 * had. Gives HULLCUT_ERROR_NO_SOLUTION if no feasible point is known. */
hullcut_code hullcut_result_solution(hullcut_result result, double *values, int32_t capacity);

/* The number of families that added cuts. */
hullcut_code hullcut_result_cut_families(hullcut_result result, int32_t *families);

/* The name of family number `family`, in alphabetical order, and how many cuts it added.
 * count may be NULL. */
hullcut_code hullcut_result_cut_family(hullcut_result result, int32_t family, char *buffer, size_t capacity,
                                       size_t *needed, int64_t *count);

hullcut_code hullcut_result_free(hullcut_result result);

#ifdef __cplusplus
}
#endif

#endif
