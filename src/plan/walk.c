// The update of a stage: transport, the local terms, the polar filter and the weighted sum, fused in a walk
// that is tuned for each layout.
#include "plan/cpu_walk.h"
#include "plan/gpu_walk.h"

// The values that a walk of the moments keeps of a cell: see kernels/moments/faces.cl.
static int cell_fields(const Plan *p) {
    const Method *m = &p->method;
    bool is_long = method_has_long_steps(m), stores_stress = method_stores_stress(m);
    if (m->layers) return 10 + plan_macro(p, "FACE_SPEEDS") + m->tracers;
    bool has_density = plan_macro(p, "TOPOGRAPHY") || m->coasts;
    bool has_velocity = has_density || is_long || plan_macro(p, "DRAG") || plan_macro(p, "STATE_FORCE") ||
                        (stores_stress && plan_macro(p, "DRIVEN"));
    int moments = stores_stress ? 10 : 6, speeds = is_long ? 0 : 3;
    return moments + speeds + 2 * has_velocity + has_density + 2 * m->coasts + m->tracers;
}

// Through each face, or in the populations' walk on a GPU through each face at once.
static int fluxes(const Plan *p) {
    const Method *m = &p->method;
    if (m->coasts) return method_values(m) + 2 + m->viscous;
    if (method_has_moments(m)) return method_values(m) + (plan_macro(p, "TOPOGRAPHY") || m->layers);
    return p->gpu_layout && !p->axisymmetric ? m->quadrature : method_values(m);
}

// Up to this many rings, one band runs many stages faster than many bands run one.
enum { ONE_BAND_RINGS = 2048, AXIS_BAND_RINGS = 256 };

// Along an axisymmetric grid, a band keeps a row for each flux, and the moments one for each field of a cell.
static void fit_axis(Plan *p) {
    int tallest = p->slabs.at[p->slabs.count - 1].shape.rings;
    int height = tallest <= ONE_BAND_RINGS ? round_up(tallest, AXIS_LEAD) : AXIS_BAND_RINGS;
    // The band at the last end needs the rings that its closure takes.
    while ((tallest - 1) % height + 1 < GHOST_RINGS) height += AXIS_LEAD;
    p->work.height = height;
    p->work.memory_per_worker =
        (p->fluxes + (method_has_moments(&p->method) ? p->cell_fields : 0)) * (height + 2 * AXIS_LEAD) +
        AXIS_LEAD;
}

static void add_walk(Plan *p) {
    const char *representation = method_has_moments(&p->method)  ? "moments"
                                 : method_has_shells(&p->method) ? "shells"
                                                                 : "populations";
    bool is_axis = p->axisymmetric && !method_has_shells(&p->method);
    p->cell_fields = plan_define(p, "CELL_FIELDS", cell_fields(p));
    p->fluxes = fluxes(p);
    if (is_axis) fit_axis(p);
    Label source = label("templates/%s/%s.cl", representation,
                         is_axis         ? "axis"
                         : p->gpu_layout ? "gpu"
                                         : "cpu");
    (p->gpu_layout ? add_gpu_walk : add_cpu_walk)(p, source.text);
}

const Feature WALK_FEATURE = {"walk", add_walk};
