// The range that each tracer keeps to. Transport makes no new extremes, so only a source or a boundary can
// move it.
#pragma once

#include "analysis/setup.h"
#include "method/stepper.h"

typedef struct {
    double low, high;
    double peak;    // the largest finite size that they have had, but not far beyond the next; of a smooth
                    // tracer, its largest root mean square
    double reached; // the largest size that a cell has had between batches
} TracerRange;

typedef struct {
    TracerRange of[MOST_NAMED];
} TracerBounds;

// Collective. The cells' own range, with room for the smooth peaks that lie between them. A smooth tracer has
// none.
TracerRange tracer_range_of(const Setup *setup, Planes *flow, int tracer);

// After a batch, at whose end the largest concentration had this size.
void tracer_range_note(TracerRange *range, double size);

// What the sources can do at most, at any place and in any flow.
typedef struct SourceRanges SourceRanges;

// Collective. It takes the setup's inputs as they are now.
SourceRanges *source_ranges_new(const Setup *setup);
void source_ranges_release(SourceRanges *ranges);
// Takes the bounds through one step, in the user's units, by the stages that the cells take. Each stage's
// BOUND_ slots go to `slots`, and `stride` values after those of the stage before.
void tracer_bounds_step(TracerBounds *bounds, SourceRanges *ranges, const Stepper *stepper, double time,
                        double dt, double *slots, size_t stride);
