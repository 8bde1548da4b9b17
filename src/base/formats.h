// The versions of a checkpoint's format.
#pragma once

enum {
    CHECKPOINT_OF_POPULATIONS = 1,
    CHECKPOINT_OF_MOMENTS,
    CHECKPOINT_EXTENDED,
    CHECKPOINT_WITH_REMAINDERS, // of tracers; and that of long steps, coasts, extremes and other surfaces
    CHECKPOINT_WITH_EDGES,      // and all else that docs/formats.md lists for version 5
    CHECKPOINT_FORMAT = CHECKPOINT_WITH_EDGES
};
