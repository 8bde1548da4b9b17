// Where a site lies with respect to a region's open edges.
#include "kernels/base/stage.cl"

// The columns at which the region begins and ends. A side that is not open lies far away.
INLINE int open_side(Stage s, bool is_east) {
    bool is_open = s.open_edges >> (2 + is_east) & 1;
    return is_east ? (is_open ? s.shape.n_phi - s.shape.margins[3] : 2 * s.shape.pitch + LANES)
                   : (is_open ? s.shape.margins[2] : -s.shape.pitch - LANES);
}

// These two are 1 in the first cell beyond an open edge, and 0 in the last within it.
INLINE int rings_beyond(Stage s, int ring) {
    int north = s.shape.margins[0] - rings_from(s.shape, false, ring),
        south = s.shape.margins[1] - rings_from(s.shape, true, ring);
    return max(s.shape.margins[0] ? north : -1, s.shape.margins[1] ? south : -1);
}

INLINE lanes columns_beyond(Stage s, int column) {
    lanes own = (real)(column + (int)s.columns_moved) + lane_numbers();
    return larger((real)open_side(s, false) - own, own + (real)(1 - open_side(s, true)));
}

// Whether any cell of a site is at an open edge or beyond it.
INLINE bool meets_open_edge(Stage s, int ring, int column) {
    int own = column + (int)s.columns_moved;
    return own <= open_side(s, false) || own + LANES >= open_side(s, true) || rings_beyond(s, ring) >= 0;
}

// For the face before a cell or after it, along theta or phi: 1 where that is an open edge, with its sign for
// a flux into the region; and else 0.
INLINE lanes edge_at(Stage s, int direction, bool is_after, int ring, int column) {
    lanes own = (real)(column + (int)s.columns_moved + is_after) + lane_numbers(), inward = is_after ? -1 : 1;
    int margin = s.shape.margins[is_after];
    if (direction) return own == (real)open_side(s, is_after) ? inward : (lanes)0;
    return margin && rings_from(s.shape, is_after, ring) == margin ? inward : (lanes)0;
}
