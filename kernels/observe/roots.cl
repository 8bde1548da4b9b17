// The second half of a reduction: from the rings' results to the roots of the slab's subtrees.
#include "templates/passes/reduce.cl"

// A work-group takes one column. The roots are [root][the launch's column].
INLINE void roots(Context s) {
    Shape shape = s.shape;
    int which = s.work.from + s.group, me = OWN_ITEM, items = ITEMS;
    __global real *values = s.results + TABLE_AT(shape, which, 0), *root = s.roots + s.group;
    bool is_mass = which == SURVEY_MASS || which == SURVEY_ADDED_MASS || which >= SURVEY_TRACERS;
    __global const real *weights = s.rings + TABLE_AT(shape, is_mass ? RING_MASS_WEIGHT : RING_WEIGHT, 0);
    for (int ring = me; ring < shape.rings && survey_is_sum(which, TRACERS); ring += items)
        values[ring] *= weights[ring];
    for (int gap = 1; gap < shape.rings; gap *= 2) {
        GROUP_BARRIER(CLK_GLOBAL_MEM_FENCE);
        int offset = shape.first_ring % (2 * gap),
            reach = shape.first_ring + shape.rings == shape.n_theta ? gap + 1 : 2 * gap;
        for (int ring = (offset ? 2 * gap - offset : 0) + 2 * gap * me; ring + reach <= shape.rings;
             ring += 2 * gap * items)
            values[ring] = merged_one(which, values[ring], values[ring + gap]);
    }
    GROUP_BARRIER(CLK_GLOBAL_MEM_FENCE);
    for (int ring = 0; me == 0 && ring < shape.rings; root += s.work.to - s.work.from) {
        *root = values[ring];
        ring += subtree_rings(shape.first_ring + ring, shape.first_ring + shape.rings, shape.n_theta);
    }
}
