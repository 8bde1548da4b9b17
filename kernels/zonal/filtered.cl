// The rings that the polar filter takes.
#include "kernels/base/layout.cl"

INLINE int filter_row(Context s, int ring) {
    return (int)s.rings[TABLE_AT(s.shape, RING_FILTER_ROW, ring)];
}

INLINE bool is_filtered(Context s, int ring) {
    return FILTER && filter_row(s, ring) >= 0;
}

// The slab's filtered rings are numbered from the north.
INLINE int filtered_ring(Context s, int number) {
    return (int)s.rings[TABLE_AT(s.shape, RING_OF_FILTER_ROW, number)];
}
