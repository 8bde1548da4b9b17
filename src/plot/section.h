// A vertical section through the layers of water, coloured by a field. These serve show_open() and
// show_frame().
#pragma once

#include "plot/show.h"

Status section_open(Show *show, Frames frames);
Status section_frame(Show *show, int frame);
