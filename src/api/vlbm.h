/* vlbm: fluid flow on curved surfaces, by the vielbein lattice Boltzmann method. See docs/library.md.
 *
 * The library never prints or exits, and leaves the signal handlers and the locale as they are. Handles are
 * independent of each other, and each may be used by one thread at a time. A process that is forked after a
 * device has been used cannot use one. Only an allocation that fails in spite of the checks prints a line and
 * aborts. */
#ifndef VLBM_H
#define VLBM_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

/* These are the program's exit statuses. */
typedef enum {
    VLBM_OK = 0,
    VLBM_BAD_INPUT = 2,
    VLBM_DEVICE_FAILED = 3,
    VLBM_BLEW_UP = 4,
    VLBM_FILE_FAILED = 5,
    VLBM_STOPPED = 130
} vlbm_status;

typedef struct vlbm_case vlbm_case;
typedef struct vlbm_simulation vlbm_simulation;

/* A field or an input by its name: n_theta rings from the north of n_phi values each, or one value for all.
 * The values are copied. */
typedef struct {
    const char *name;
    const double *values;
    size_t count;
} vlbm_array;

/* Called after each batch of steps. Anything but 0 stops the work, with VLBM_STOPPED. It may read the
 * simulation that is advancing, but not change or release it. */
typedef int (*vlbm_progress)(void *context, double time, double end);

const char *vlbm_version(void);
/* The message of this thread's last failure, until its next call that returns a status. */
const char *vlbm_error(void);
/* Where this thread's warnings go from now on; by default, nowhere. The listener must not call the library.
 */
void vlbm_on_warning(void (*listener)(void *context, const char *message), void *context);

/* `source` is a file, or the name of a built-in case. `settings` is NULL, or a list of "KEY=VALUE" that ends
 * with NULL. A handle that could not be made is NULL, and releasing that does nothing. */
vlbm_status vlbm_case_load(const char *source, const char *const *settings, vlbm_case **made);
vlbm_status vlbm_case_parse(const char *json, const char *const *settings, vlbm_case **made);
void vlbm_case_grid(const vlbm_case *c, size_t *n_theta, size_t *n_phi);
/* Fills n_theta values of each: theta in radians, and the latitude in degrees. Either may be NULL. */
void vlbm_case_rings(const vlbm_case *c, double *theta, double *lat);
/* Gives inputs, or fields of the start: rho or h, u_theta, u_phi and the tracers. It takes all or none. */
vlbm_status vlbm_case_set(vlbm_case *c, const vlbm_array *arrays, size_t count);
void vlbm_case_release(vlbm_case *c);

/* For arrays with labels, whose `attributes` are a JSON object as the CF conventions have them. The first
 * gives the axis that a coordinate is: 0 for the latitude, 1 for the longitude, and else -1. By the second,
 * factor * value + offset is what the field or the input `name` needs. */
int vlbm_axis_of(const char *name, const char *attributes);
vlbm_status vlbm_conversion(const vlbm_case *c, const char *name, const char *attributes, double *factor,
                            double *offset);

/* The whole case into a directory, as by `vlbm run`; for NULL, into runs/NAME. `device` is as for --device,
 * or NULL. If `folder` is not NULL, it gets the directory's path, which lasts until this thread's next run.
 */
vlbm_status vlbm_run(const vlbm_case *c, const char *out, int overwrite, const char *device,
                     vlbm_progress progress, void *context, const char **folder);

/* A simulation has its own copy of the case, and writes no results. */
vlbm_status vlbm_open(const vlbm_case *c, const char *device, vlbm_simulation **made);
/* That copy, which lasts as long as the simulation. */
const vlbm_case *vlbm_case_of(const vlbm_simulation *simulation);
/* Like vlbm_case_set. Before the first step it makes the start anew, with its scales; later it keeps those.
 */
vlbm_status vlbm_set(vlbm_simulation *simulation, const vlbm_array *arrays, size_t count);
/* The time may be beyond the case's end. */
vlbm_status vlbm_advance(vlbm_simulation *simulation, double time, vlbm_progress progress, void *context);
double vlbm_time(const vlbm_simulation *simulation);
/* Fills n_theta * n_phi values with any field that the case could store. */
vlbm_status vlbm_get(vlbm_simulation *simulation, const char *field, double *values, size_t count);
void vlbm_release(vlbm_simulation *simulation);

#ifdef __cplusplus
}
#endif
#endif
