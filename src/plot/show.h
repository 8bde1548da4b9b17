// Some frames of a run as scenes that share their scales and their view point.
#pragma once

#include "plot/dots.h"
#include "plot/subject.h"

// Start from {view, subject}. It must be released whether or not it opens.
typedef struct Show {
    RunView *view;
    Subject subject;
    FieldView contours, south, east;
    double *coasts, *diagram[3]; // the field, its contours and the land
    ParticleView particles;
    Scene scene;
    Station stations[MOST_PROBES];
    // The same of each nest to any depth, from coarse to fine; and a copy of each one's scene.
    struct Show *nests;
    Scene *nest_scenes;
    int nest_count;
} Show;

// The scene is then that of the last frame, and faces its action.
Status show_open(Show *show, Frames frames);
Status show_frame(Show *show, int frame);
// Reads the frames on several threads, and calls `use` with a copy of the show at each one, and its place in
// the list. The show itself must have read a frame before.
typedef Status (*FrameUse)(const Show *at_frame, int index, void *context);
Status show_each_frame(const Show *show, Frames frames, FrameUse use, void *context);
void show_release(Show *show);

// The parts of show_open() that a diagram needs too.
void show_begin_scene(Show *show);
Status show_read_fields(Show *show, int frame);
void show_set_contours(Show *show, Range range);
Status range_make_logarithmic(Range *range);
