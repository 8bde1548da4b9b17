/* vlbm: fluid flow on curved surfaces, by the vielbein lattice Boltzmann method. See docs/library.md.
 *
 * The library never prints or exits, and leaves the signal handlers and the locale as they are. Handles are
 * independent of each other, and each may be used by one thread at a time. A process that is forked after a
 * device has been used cannot use one. Only an allocation that fails in spite of the checks prints a line and
 * aborts. */
#ifndef VLBM_H
#define VLBM_H

#include <stddef.h>

#define VLBM_VERSION_MAJOR 0
#define VLBM_VERSION_MINOR 1
#define VLBM_VERSION_PATCH 0

#ifdef __cplusplus
extern "C" {
#endif

/* --- Types --- */

/* What a call returns. The numbers are the program's exit statuses. */
typedef enum {
    VLBM_OK = 0,
    VLBM_BAD_INPUT = 2,
    VLBM_DEVICE_FAILED = 3,
    VLBM_BLEW_UP = 4,
    VLBM_FILE_FAILED = 5,
    VLBM_STOPPED = 130
} vlbm_status;

/* The handles. One that could not be made is NULL, and releasing that does nothing. */
typedef struct vlbm_case vlbm_case;
typedef struct vlbm_simulation vlbm_simulation;
typedef struct vlbm_state vlbm_state;

/* A field or an input by its name. It has n_theta rings of n_phi values each, from the north, or else one
 * value for all cells. The library copies the values. */
typedef struct {
    const char *name;
    const double *values;
    size_t count;
} vlbm_array;

/* A function that is called after each batch of steps. If it returns anything but 0, the work stops with
 * VLBM_STOPPED. It may read the simulation that is advancing, but not change or release it. */
typedef int (*vlbm_progress)(void *context, double time, double end);

/* --- Messages --- */

/* The version of the library that is loaded, such as "0.1.0". */
const char *vlbm_version(void);
/* The message of this thread's last failure. It lasts until the thread's next call that returns a status. */
const char *vlbm_error(void);
/* Sends this thread's warnings to a listener from now on; by default they are dropped. The listener must not
 * call the library. */
void vlbm_on_warning(void (*listener)(void *context, const char *message), void *context);

/* --- Cases --- */

/* Reads a case from a file or the name of a built-in case, or from JSON text. `settings` is NULL, or a list
 * of "KEY=VALUE" that ends with NULL. */
vlbm_status vlbm_case_load(const char *source, const char *const *settings, vlbm_case **made);
vlbm_status vlbm_case_parse(const char *json, const char *const *settings, vlbm_case **made);
/* Gives the numbers of rings and of columns. */
void vlbm_case_grid(const vlbm_case *c, size_t *n_theta, size_t *n_phi);
/* Fills n_theta values of each: theta in radians, and the latitude in degrees or on a plane y. Either may be
 * NULL. */
void vlbm_case_rings(const vlbm_case *c, double *theta, double *lat);
/* The same for n_phi values of each: phi in radians, and the longitude in degrees or on a plane x. */
void vlbm_case_columns(const vlbm_case *c, double *phi, double *lon);
/* Fills n_theta values: the weight of a ring's cells in an integral over the surface, which is their area. */
void vlbm_case_weights(const vlbm_case *c, double *weights);
/* Describes the case as a JSON object. Its `fields` has each field's name, long_name, units and whether it
 * `is_output`; and there are `is_sphere`, `time_units` and any `start_date`. The text lasts until this
 * thread's next call of this function. */
const char *vlbm_case_describe(const vlbm_case *c);
/* Converts a text such as "5 days", which may use the case's defines, into a time in the case's units. */
vlbm_status vlbm_case_time(const vlbm_case *c, const char *text, double *time);
/* Replaces inputs, or fields of the start: rho or h, u_theta, u_phi and the tracers. If any array is refused,
 * none is taken. */
vlbm_status vlbm_case_set(vlbm_case *c, const vlbm_array *arrays, size_t count);
/* Frees a case. Simulations that were opened from it go on. */
void vlbm_case_release(vlbm_case *c);

/* These two help with labelled arrays, whose `attributes` are a JSON object by the CF conventions. The first
 * tells which axis a coordinate is: 0 for the latitude, 1 for the longitude, and else -1. The second gives
 * the factor and the offset that bring an array's values into the units of the field or input `name`. */
int vlbm_axis_of(const char *name, const char *attributes);
vlbm_status vlbm_conversion(const vlbm_case *c, const char *name, const char *attributes, double *factor,
                            double *offset);

/* --- Whole runs --- */

/* Runs a case into the directory `out`, as `vlbm run` does; for NULL, into runs/NAME. `device` is as for
 * --device, or NULL. If `folder` is not NULL, it gets the directory's path, which lasts until this thread's
 * next run. */
vlbm_status vlbm_run(const vlbm_case *c, const char *out, int overwrite, const char *device,
                     vlbm_progress progress, void *context, const char **folder);

/* The arguments of vlbm_run. Start from VLBM_RUN_OPTIONS, so that later releases can add more. */
typedef struct {
    size_t size;
    const char *out, *device;
    int overwrite;
    vlbm_progress progress;
    void *context;
} vlbm_run_options;
#define VLBM_RUN_OPTIONS                                                                                     \
    { sizeof(vlbm_run_options), NULL, NULL, 0, NULL, NULL }

/* The same as vlbm_run, with those options. */
vlbm_status vlbm_run_with(const vlbm_case *c, const vlbm_run_options *options, const char **folder);
/* Goes on with the run in the directory `options->out`, as `vlbm resume` does. */
vlbm_status vlbm_resume(const char *const *settings, const vlbm_run_options *options);
/* Draws a run as `vlbm plot` does. `options` is a list of words such as "--field=h" that ends with NULL.
 * `wrote` is called with the path of each file, and may be NULL. */
vlbm_status vlbm_plot(const char *folder, const char *const *options,
                      void (*wrote)(void *context, const char *path), void *context);

/* --- Simulations --- */

/* Puts a case's initial flow on a device. The simulation has its own copy of the case, and writes no files.
 */
vlbm_status vlbm_open(const vlbm_case *c, const char *device, vlbm_simulation **made);
/* The simulation's copy of the case, which lasts as long as the simulation. */
const vlbm_case *vlbm_case_of(const vlbm_simulation *simulation);
/* Replaces fields or inputs, as vlbm_case_set does. Before the first step this makes the start anew, with the
 * scales that follow from it; later it keeps those. */
vlbm_status vlbm_set(vlbm_simulation *simulation, const vlbm_array *arrays, size_t count);
/* Steps up to a time, which may be beyond the case's end. */
vlbm_status vlbm_advance(vlbm_simulation *simulation, double time, vlbm_progress progress, void *context);
/* The time that the flow has reached. */
double vlbm_time(const vlbm_simulation *simulation);
/* Fills n_theta * n_phi values with any field that the case could store. */
vlbm_status vlbm_get(vlbm_simulation *simulation, const char *field, double *values, size_t count);
/* The same for the time means, such as "h" and "h_variance"; for the extremes, such as "h_max" and
 * "arrival_time"; and for the harmonics, such as "h_M2_amplitude". */
vlbm_status vlbm_get_mean(vlbm_simulation *simulation, const char *name, double *values, size_t count);
vlbm_status vlbm_get_extreme(vlbm_simulation *simulation, const char *name, double *values, size_t count);
vlbm_status vlbm_get_harmonic(vlbm_simulation *simulation, const char *name, double *values, size_t count);
/* The step that it would take next, unless an output time cuts that short. */
double vlbm_step(const vlbm_simulation *simulation);

/* Rows of numbers, one after the other. They last until the simulation's next table, or its release. */
typedef struct {
    const char *const *names;
    const double *values;
    size_t rows, columns;
} vlbm_table;

/* These fill a table with the columns of a run's files: one row of diagnostics.csv, all of probes.csv so far,
 * and the particles as they are now. */
vlbm_status vlbm_diagnostics(vlbm_simulation *simulation, vlbm_table *table);
vlbm_status vlbm_probes(vlbm_simulation *simulation, vlbm_table *table);
vlbm_status vlbm_particles(vlbm_simulation *simulation, vlbm_table *table);

/* Saving a simulation's state in memory, going back to it, and freeing it. From a restored state, a
 * simulation of the same case goes on with the same bits. Inputs stay as they are. */
vlbm_status vlbm_save(vlbm_simulation *simulation, vlbm_state **made);
vlbm_status vlbm_restore(vlbm_simulation *simulation, const vlbm_state *state);
void vlbm_state_release(vlbm_state *state);

/* Frees a simulation and its device. */
void vlbm_release(vlbm_simulation *simulation);

#ifdef __cplusplus
}
#endif
#endif
