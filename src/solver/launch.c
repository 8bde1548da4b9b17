// What the launches of all kernels share.
#include "solver/internal.h"

void kernel_real(const Solver *s, Kernel *kernel, double value) {
    float single = (float)value;
    kernel_value(kernel, s->value_bytes == sizeof single ? (const void *)&single : &value, s->value_bytes);
}

int group_width(const Solver *s, const Kernel *kernel, int work) {
    const DeviceInfo *info = device_info(s->device);
    size_t width = 1;
    while (s->variant.gpu_layout && width < 256 && width < (size_t)work &&
           2 * width <= kernel_most_items(kernel) && 2 * width <= info->most_items_along[0] &&
           2 * width * s->value_bytes <= info->local_bytes)
        width *= 2;
    return (int)width;
}

void launch_per_ring(const Solver *s, Kernel *kernel, int rings) {
    int sites = divide_up(rings, s->variant.axisymmetric ? s->variant.lanes : 1);
    kernel_launch(kernel, (Extent){1, sites}, (Extent){group_width(s, kernel, s->setup->grid.n_phi), 1});
}
