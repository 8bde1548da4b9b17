// A vertical section through the layers of water, coloured by a field.
#pragma once

#include "plot/subject.h"

// What it is of, and where it goes. The owner frees the three rasters: the field, the layers and the ground.
typedef struct {
    RunView *view;
    Subject *subject;
    Scene *scene;
    double **rasters;
} Section;

// Completes a scene that has its palette, with scales that suit all the frames.
Status section_open(const Section *section, Frames frames);
Status section_frame(const Section *section, int frame);
