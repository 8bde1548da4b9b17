// Copies rings of a state, or of the planes from `first_plane` on, to or from a plain array, which is the
// same for any device and layout. A work-group takes one value of one ring of one layer. The layers lie
// `apart` in the field.
#include "kernels/base/layout.cl"

__kernel void move_rows(__global real *field, __global real *packed, Shape shape, int first_plane, int values,
                        int first_ring, int into_field, long apart) {
    field += get_group_id(2) * apart, packed += get_group_id(2) * get_num_groups(0) * shape.n_phi;
    int row = get_group_id(0), ring = first_ring + row / values, value = row % values;
    for (int column = get_local_id(0); column < shape.n_phi; column += get_local_size(0)) {
        __global real *own =
            field + (first_plane < 0 ? cell_at(shape, ring, column) + value * VALUE_STEP(shape)
                                     : plane_at(shape, first_plane + value, ring, column));
        __global real *other = packed + (index_t)row * shape.n_phi + column;
        *(into_field ? own : other) = *(into_field ? other : own);
    }
}
