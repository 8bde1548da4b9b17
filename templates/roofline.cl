// The roofline of `vlbm bench`. A work-item takes `run` vectors in a row: many on a CPU, one on a GPU.
#include "kernels/base/types.cl"

__kernel void triad(__global lanes *restrict a, __global const lanes *restrict b,
                    __global const lanes *restrict c, int run) {
    size_t first = get_global_id(0) * run;
    for (size_t i = first; i < first + run; i++) a[i] = MAD(3, c[i], b[i]);
}

__kernel void nothing(void) {
}
