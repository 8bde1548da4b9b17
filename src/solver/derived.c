// The outputs that a case gives by formulas, on the device.
#include "solver/internal.h"

#include <stdlib.h>

static int given_values(const Solver *s) {
    return max_int(1, s->problem.terms.outputs->constants + s->problem.terms.outputs->times);
}

void derived_prepare(Solver *s) {
    double *given = NEW(double, given_values(s));
    forcing_constants(s->problem.terms.outputs, given);
    s->outputs_given = buffer_of_values(s, given, (size_t)given_values(s));
}

static void send_time(const Solver *s, double time) {
    Forcing *outputs = s->problem.terms.outputs;
    double *given = NEW(double, given_values(s));
    forcing_constants(outputs, given);
    forcing_at_time(outputs, s->setup, time * s->setup->units.time, given + outputs->constants);
    buffer_give(s->outputs_given, given_values(s) * s->value_bytes,
                values_converted(s, given, (size_t)given_values(s)));
    free(given);
}

void launch_derive(const Solver *s, double time) {
    if (s->problem.terms.outputs->times) send_time(s, time);
    FOR_SLABS(slab, s) {
        begin_sampling(s->derive, slab->planes, slab);
        kernel_buffer(s->derive, s->columns);
        kernel_buffer(s->derive, s->outputs_given);
        kernel_int(s->derive, s->problem.terms.outputs->constants);
        launch_per_ring(s, s->derive, slab->shape.rings);
    }
}

static int first_plane(const Solver *s) {
    return plane_index(&s->setup->method, s->problem.terms, PLANE_DERIVED);
}

void solver_find_derived(Solver *s, double time, Planes *derived) {
    prepare_fields(s, case_derived_fields(s->setup->c), time);
    FOR_SLABS(slab, s) planes_from_device(s, slab, slab->forces, first_plane(s), derived);
}

void solver_integrate(Solver *s, double time, double *integrals) {
    Terms terms = s->problem.terms;
    FOR_SLABS(slab, s) launch_flow_planes(s, slab);
    launch_derive(s, time);
    for (int i = 0; i < terms.integrals; i++) {
        FOR_SLABS(slab, s) {
            int width = group_width(s, s->integrate, s->variant.axisymmetric ? 1 : STRANDS);
            begin_sampling(s->integrate, slab->results, slab);
            kernel_local(s->integrate, (size_t)width * s->value_bytes);
            kernel_int(s->integrate, first_plane(s) + terms.derived + i);
            kernel_launch(
                s->integrate,
                (Extent){1, divide_up(slab->shape.rings, s->variant.axisymmetric ? s->variant.lanes : 1)},
                (Extent){width, 1});
        }
        double found[SURVEY_KINETIC + 1];
        reduce_results(s, SURVEY_KINETIC, SURVEY_KINETIC + 1, found);
        integrals[i] = square(s->setup->units.length) * found[SURVEY_KINETIC];
    }
}
