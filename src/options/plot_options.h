// From the options of `vlbm plot` to pictures.
#pragma once

#include "options/arguments.h"

Status plot_as_told(const Arguments *arguments, void (*wrote)(const char *path));

// clang-format off
#define PLOT_USAGES { \
     {OPTION_FIELD, "F", "the field, or a sweep's error or diagnostic; the most telling one by default"}, \
     {OPTION_TIME, "T[,T...]", "the snapshots, such as 22 or '6 days'; the last by default"}, \
     {OPTION_VIEW, "V", "globe, map, north, south or profile"}, \
     {OPTION_LAYER, "N", "of a stack, from 1 at the top"}, \
     {OPTION_SECTION, "[LINE]", "a section through the layers: zonal (the mean), lat=L, lon=L, or on a plane x=X or y=Y"}, \
     {OPTION_OUT, "FILE", "ending in .png, .svg or .pdf, or .gif for a film; a PNG file in DIR by default"}, \
     {OPTION_CENTRE, "LAT,LON", "the view point, in degrees; the globe faces the action by default"}, \
     {OPTION_RANGE, "LOW,HIGH", "the ends of the scale"}, \
     {OPTION_SIZE, "W[xH]", "in pixels"}, \
     {OPTION_TITLE, "TEXT", "instead of the case's name and the time"}, \
     {OPTION_FRAMES, NULL, "every snapshot on one scale, in numbered files"}, \
     {OPTION_ARROWS, NULL, "draw the wind"}, \
     {OPTION_PARTICLES, NULL, "draw the particles"}, \
     {OPTION_CONTOURS, "F", "draw the contours of another field"}, \
     {OPTION_ANOMALY, "[zonal]", "take off the state of rest, or the zonal mean"}, \
     {OPTION_COASTS, "[INPUT]", "draw a contour of the bottom, or where an input or a formula is 0"}, \
     {OPTION_MEAN, NULL, "the time means, and variances such as --field h_variance"}, \
     {OPTION_EXTREMES, NULL, "the extremes, such as --field h_max, h_min or arrival_time"}, \
     {OPTION_HARMONICS, NULL, "an amplitude with its lines of equal phase, or such as --field h_M2_phase"}, \
     {OPTION_REGION, "W,E,S,N", "a map of that part, in degrees or on a plane in x and y"}, \
     {OPTION_COLOURS, "NAME", \
      "sequential, diverging, ocean, grey, viridis, magma, inferno, plasma or RdBu;\n" \
      "                       NAME_r is reversed"}, \
     {OPTION_LOG, NULL, "a logarithmic scale"}, \
     {OPTION_CHART, "C", \
      "instead of a field: hovmoller (along the latitude of --centre), zonal-time,\n" \
      "                       probes, budget, spectrum, flux, enstrophy-flux, zonal-mean, distribution,\n" \
      "                       modes, front, or a column of diagnostics.csv or modes.csv; for a sweep also\n" \
      "                       convergence, cost or final"}}
// clang-format on
