// The signals that ask a run to stop.
#pragma once

#include <stdbool.h>

// Must come before any thread is started.
void signals_catch(void);
// While there is nothing to save, a signal ends the process at once.
void signals_defer(bool deferred);
int signal_received(void); // 0 if there was none
