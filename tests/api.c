// The library as a host program meets it: in another locale, with its own signal handlers, and in two
// threads. It prints nothing unless a check fails.
#include "api/vlbm.h"

#include <locale.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { CELLS = 16 * 32 };

static void check(int holds, int line) {
    if (!holds) exit(printf("line %d: %s\n", line, vlbm_error()) > 0);
}
#define CHECK(condition) check(condition, __LINE__)

static vlbm_case *small;

static void *simulate(void *values) {
    vlbm_simulation *flow;
    CHECK(vlbm_open(small, NULL, &flow) == VLBM_OK);
    for (int i = 1; i <= 4; i++) CHECK(vlbm_advance(flow, 0.25 * i, NULL, NULL) == VLBM_OK);
    CHECK(vlbm_get(flow, "vorticity", values, CELLS) == VLBM_OK);
    vlbm_release(flow);
    return NULL;
}

static int stop_halfway(void *point, double time, double end) {
    CHECK(strcmp(localeconv()->decimal_point, point) == 0);
    return time >= end / 2;
}

static void check_threads(void) {
    static double values[3][CELLS];
    pthread_t threads[2];
    for (int i = 0; i < 2; i++) CHECK(pthread_create(&threads[i], NULL, simulate, values[i]) == 0);
    for (int i = 0; i < 2; i++) pthread_join(threads[i], NULL);
    simulate(values[2]);
    for (int i = 0; i < CELLS; i++)
        CHECK(values[0][i] == values[2][i] && values[1][i] == values[2][i] && values[2][i] != 0);
}

static void check_refusals(void) {
    vlbm_simulation *flow;
    double values[CELLS] = {0};
    CHECK(vlbm_open(NULL, NULL, &flow) == VLBM_BAD_INPUT && !flow);
    CHECK(vlbm_advance(NULL, 1, NULL, NULL) == VLBM_BAD_INPUT);
    CHECK(vlbm_open(small, "no such device", &flow) != VLBM_OK && !flow);
    CHECK(vlbm_open(small, NULL, &flow) == VLBM_OK);
    CHECK(vlbm_set(flow, (vlbm_array[]){{"u_phi", values, CELLS}, {"rho", values, 7}}, 2) == VLBM_BAD_INPUT);
    CHECK(strstr(vlbm_error(), "16 x 32") != NULL);
    CHECK(vlbm_get(flow, "u_phi", values, CELLS) == VLBM_OK && values[100] != 0);
    vlbm_release(flow);
}

// The words are a case, and how many simulations to open and release.
int main(int count, char **words) {
    static struct sigaction before[NSIG], after;
    CHECK(count == 3 && setlocale(LC_ALL, "") != NULL);
    char point[] = {*localeconv()->decimal_point, 0};
    for (int i = 1; i < NSIG; i++) sigaction(i, NULL, &before[i]);
    CHECK(vlbm_case_load(words[1], (const char *[]){"fluid.viscosity=0.5*2e-4", NULL}, &small) == VLBM_OK);
    check_threads();
    check_refusals();
    CHECK(vlbm_run(small, "stopped", 0, NULL, stop_halfway, point, NULL) == VLBM_STOPPED);
    CHECK(vlbm_run(small, "whole", 0, NULL, NULL, NULL, NULL) == VLBM_OK);
    for (long left = strtol(words[2], NULL, 10); left > 0; left--) simulate((double[CELLS]){0});
    vlbm_case_release(small);
    for (int i = 1; i < NSIG; i++)
        CHECK(sigaction(i, NULL, &after) != 0 || after.sa_handler == before[i].sa_handler);
    CHECK(strcmp(localeconv()->decimal_point, point) == 0);
    return 0;
}
