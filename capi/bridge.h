/* What the Go side calls in C. */
#ifndef HULLCUT_BRIDGE_H
#define HULLCUT_BRIDGE_H

#include "hullcut.h"

void hc_set_error(const char *message);
void hc_await_solves_at_exit(void);
void hc_call_log(hullcut_log_callback callback, const char *line, uintptr_t data);
void hc_call_progress(hullcut_progress_callback callback, hullcut_progress progress, uintptr_t data);

#endif
