// A run's particles, for its pictures.
#pragma once

#include "output/table.h"
#include "plot/run_view.h"

// Start from {0}.
typedef struct {
    Table table; // of a few particles, once it has been read
    Dots dots;
} ParticleView;

// Reads the particles at the time of their tracks that is nearest.
Status particle_view_read(ParticleView *particles, const RunView *view, double time);
void particle_view_release(ParticleView *particles);
