// What a picture shows, and what it should if nobody says.
#pragma once

#include "plot/run_view.h"

enum { LINE_AUTO, LINE_ZONAL_MEAN, LINE_PARALLEL, LINE_MERIDIAN };

// Where a section goes.
typedef struct {
    int kind;
    double at; // in degrees, or on a plane its y or x
} SectionLine;

typedef struct {
    int field, view, anomaly;
    bool has_arrows, has_contours;
    int contours;       // their field
    const char *coasts; // a formula that is 0 on them; empty for the usual ones, and NULL for none
    Region region;
    Palette palette;
    bool is_log, has_particles;
    int contours_beneath; // by how many layers
    SectionLine line;
} Subject;

// The field alone, in the view that suits its grid.
Subject plain_subject(const Store *store, int field);
// An amplitude has the lines of its phase.
Subject harmonic_subject(const Store *store, int field);
// That of the palette and of the field.
Palette subject_palette(const Store *store, Subject subject);
// What shows most of what goes on.
Status telling_subject(RunView *view, Subject *subject);
// The density or the velocity, in the other view. Waves on a lake are the same again.
Subject second_subject(const Store *store, Subject first);
