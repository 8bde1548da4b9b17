// The cells of a grid from which a finer one takes what lies beyond its open edges.
#pragma once

#include "method/grid.h"

// They are counted ring by ring, without those of the hole. Their columns may wrap round the grid.
typedef struct {
    Window all, hole;
} EdgeCells;

EdgeCells edge_cells_about(Grid coarse, Grid fine);

static inline int edge_cell_count(EdgeCells e) {
    return e.all.rings.count * e.all.columns.count - e.hole.rings.count * e.hole.columns.count;
}

// The number of a cell, or -1 for one in the hole.
int edge_cell_index(EdgeCells cells, int ring, int column);
