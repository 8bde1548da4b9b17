// The files of the particles' tracks. Calls that return a status are collective.
#pragma once

#include "output/particle_store.h"
#include "run/rows.h"

// A few particles get a table, and many a store.
void tracks_prepare(Rows *rows, const char *folder, ParticleStore *store);
Status tracks_begin(const Rows *rows, const ParticleStore *store);
bool tracks_are_due(const Rows *rows);
// Writes the particles as they are. A survey with the flow must come just before.
Status tracks_add(Rows *rows, const ParticleStore *store);
