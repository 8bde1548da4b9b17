#include "plan/memory.h"

#include "method/filter.h"
#include "method/shells.h"

bool ring_is_filtered(const Plan *p, int ring) {
    if (!p->method.polar_filter || p->axisymmetric) return false;
    return method_has_shells(&p->method) ? shell_filter_excess(p->grid, ring, p->method.harmonics) > 1
                                         : filter_takes(p->grid, ring);
}

int transform_length(const Plan *p) {
    return (method_has_shells(&p->method) ? filter_complex_length : filter_length)(p->grid.n_phi);
}

static Shape shape_of(const Plan *p, Band band) {
    Shape shape = {p->grid.n_theta, p->grid.n_phi,       band.first,
                   band.count,      .lead = GHOST_RINGS, .padded_rings = band.count + 2 * GHOST_RINGS};
    shape.layers = method_layers(&p->method);
    for (int last = 1; last >= 0; last--) {
        shape.walls = 2 * shape.walls + (surface_end(p->grid.surface, last) == END_WALL);
        shape.no_slip = 2 * shape.no_slip + (p->c->walls[last].kind == WALL_NO_SLIP);
    }
    for (int edge = 0; edge < EDGE_COUNT; edge++) shape.margins[edge] = surface_margin(p->grid.surface, edge);
    if (p->axisymmetric) {
        shape.pitch = 1;
        shape.lead = AXIS_LEAD;
        shape.padded_rings = AXIS_LEAD + round_up(band.count + GHOST_RINGS, AXIS_LEAD);
        shape.stride = shape.padded_rings + AXIS_LEAD;
        return shape;
    }
    shape.pitch = round_up(shape.n_phi, p->block);
    shape.stride = shape.pitch * method_values(&p->method);
    // Rings a multiple of a large power of two apart would share their sets in the caches.
    if ((size_t)shape.stride * p->value_bytes % 2048 == 0 && !p->gpu_layout) shape.stride += 5 * p->block;
    if (plan_macro(p, "TRANSFORMS")) shape.fft_length = transform_length(p);
    return shape;
}

static size_t plane_values(Shape shape) {
    return (size_t)shape.padded_rings * (size_t)shape.pitch;
}

static size_t field_values(const Plan *p, const Field *f, const Part *part) {
    Shape shape = part->shape;
    size_t rings = (size_t)shape.rings, stride = (size_t)shape.stride;
    switch (f->storage) {
    case AS_STATE: return (p->axisymmetric ? f->values : rings + 2 * GHOST_RINGS) * stride;
    case AS_BLOCKS: return f->values * (p->axisymmetric ? plane_values(shape) : rings * shape.pitch);
    case AS_PADDED:
        return f->values *
               (p->axisymmetric ? stride : (rings + 2 * SOLVED_GHOSTS) * (shape.pitch + 2 * SOLVED_MARGIN));
    case AS_TABLE: return f->count ? f->count(p, part) : f->values;
    default: return f->values * plane_values(shape);
    }
}

size_t field_bytes(const Plan *p, const Field *f, const Part *part) {
    return field_values(p, f, part) * (f->is_whole ? sizeof(int) : p->value_bytes);
}

size_t field_offset(const Plan *p, const Field *f, const Part *part) {
    return (size_t)f->first_plane * plane_values(part->shape) * p->value_bytes;
}

size_t field_index(const Plan *p, const Field *f, Shape shape, int ring, int value, int column) {
    size_t block = (size_t)p->block,
           in_ring = ((size_t)column / block * f->values + (size_t)value) * block + (size_t)column % block;
    if (f->storage == AS_STATE)
        return p->axisymmetric ? (size_t)value * shape.stride + (size_t)(AXIS_LEAD + ring)
                               : (size_t)(ring + GHOST_RINGS) * shape.stride + in_ring;
    if (f->storage == AS_BLOCKS && !p->axisymmetric) return (size_t)ring * shape.pitch * f->values + in_ring;
    return value * plane_values(shape) + (size_t)(shape.lead + ring) * shape.pitch + (size_t)column;
}

// No driver takes an empty buffer.
static size_t held_bytes(const Plan *p, const Field *home, const Part *part) {
    size_t most = sizeof(double);
    FOR_EACH(const Field, f, p->fields) {
        size_t end = p->fields.at + f->home == home ? field_offset(p, f, part) + field_bytes(p, f, part) : 0;
        if (end > most) most = end;
    }
    return most;
}

// Layers start on an odd number of these, so that the same cell of each has another set in the caches.
enum { LAYER_ALIGNMENT = 256 };

// A stage moves all its registers by the same distance.
size_t layers_apart(const Plan *p, const Field *f, const Part *part) {
    size_t bytes = held_bytes(p, &p->fields.at[f->home], part);
    if (!field_is_layered(p, f)) return bytes;
    FOR_EACH(const int, other, p->registers)
        if (field_list_has(p->registers, f->home) && held_bytes(p, &p->fields.at[*other], part) > bytes)
            bytes = held_bytes(p, &p->fields.at[*other], part);
    return ((bytes + LAYER_ALIGNMENT - 1) / LAYER_ALIGNMENT | 1U) * LAYER_ALIGNMENT;
}

size_t buffer_bytes(const Plan *p, const Field *home, const Part *part) {
    return (size_t)home->layers * layers_apart(p, home, part);
}

int field_parts(const Plan *p, const Field *f) {
    return f->owner == OF_SLAB ? p->slabs.count : f->owner == OF_PANEL ? p->panels.count : 1;
}

const Part *field_part(const Plan *p, const Field *f, int index) {
    return (f->owner == OF_PANEL ? p->panels.at : p->slabs.at) + index;
}

double field_needs(const Plan *p, const Field *f, const Part *part) {
    return f->layers * (double)(field_bytes(p, f, part) + (field_is_layered(p, f) ? 2 * LAYER_ALIGNMENT : 0));
}

static Part slab_among(const Plan *p, int index, int count) {
    int from = (int)((long long)p->band.count * index / count),
        to = (int)((long long)p->band.count * (index + 1) / count);
    return (Part){shape_of(p, (Band){p->band.first + from, to - from})};
}

static bool slabs_fit(const Plan *p, int count) {
    FOR_EACH(const Field, f, p->fields) {
        for (int i = count - 1; i >= 0 && f->owner == OF_SLAB; i--) {
            Part slab = slab_among(p, i, count);
            if (field_needs(p, f, &slab) > p->device.largest_buffer) return false;
            if (!f->count) break; // the last is the tallest
        }
    }
    return true;
}

void plan_cut_slabs(Plan *p) {
    int count = 1, most = max_int(1, p->band.count / GHOST_RINGS);
    while (count <= most && !slabs_fit(p, count)) count++;
    if (count > most) {
        p->obstacle = label("grid.n_phi: the rings are too long");
        count = 1;
    }
    for (int i = 0; i < count; i++) {
        Part slab = slab_among(p, i, count);
        int *before = slab.filtered_before = NEW(int, slab.shape.rings + 1);
        for (int ring = 0; ring < slab.shape.rings; ring++)
            before[ring + 1] = before[ring] + ring_is_filtered(p, slab.shape.first_ring + ring);
        APPEND(p->slabs, slab);
    }
}

void plan_share_buffers(Plan *p) {
    int next = REGISTER_A;
    FOR_EACH(Field, f, p->fields)
        if (f->life == FOR_OUTPUT && f->storage == AS_OWN_PLANES && next < p->registers.count &&
            p->fields.at[p->registers.at[next]].life != FOR_RUN)
            f->home = p->registers.at[next++];
}

size_t saved_bytes(const Plan *p, const Field *f) {
    return p->value_bytes *
           (f->storage == AS_TABLE ? f->values / (size_t)p->grid.n_theta : f->values * (size_t)p->grid.n_phi);
}

size_t record_bytes(const Plan *p, int format) {
    size_t bytes = 0;
    FOR_EACH(const Field, f, p->fields)
        if (f->saved_since && f->saved_since <= format) bytes += (size_t)f->layers * saved_bytes(p, f);
    return bytes;
}

double plan_buffer_bytes(const Plan *p) {
    double bytes = 0;
    FOR_EACH(const Field, f, p->fields)
        for (int i = 0; field_has_buffer(p, f) && i < field_parts(p, f); i++)
            bytes += (double)buffer_bytes(p, f, field_part(p, f, i));
    return bytes;
}

double plan_kept_bytes(const Plan *p) {
    double bytes = 0;
    FOR_EACH(const Field, f, p->fields)
        for (int i = 0; f->saved_since && i < field_parts(p, f); i++)
            bytes += f->layers * (double)field_bytes(p, f, field_part(p, f, i));
    return bytes;
}
