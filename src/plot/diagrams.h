// All the frames of a run in one scene, with time along one axis. These take the place of show_open().
#pragma once

#include "plot/show.h"

// Along a latitude, or for NaN the one where most goes on.
Status show_hovmoller(Show *show, double lat);
// The zonal means.
Status show_zonal_time(Show *show);
