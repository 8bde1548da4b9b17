// The marching walk of the moments on a GPU, which works out each cell about once. A work-group takes a strip
// of columns southwards, in turns of as many rings as it has rows of work-items. It keeps the cells that
// their faces need in a window in local memory, where each turn replaces the oldest rings.
#include "templates/moments/gpu.cl"

#define CELL_STEP against_bank_conflicts(CELL_FIELDS)
// What a work-item takes of the local memory for a face by itself.
#define LONE_ROOM against_bank_conflicts(STENCIL_CELLS *CELL_STEP)

// The work-group's strip, and where it has got to.
typedef struct {
    int x, y; // of the work-item
    int first_column, width, height;
    int top, bottom; // the rings that it updates
    int ring;        // the first of this turn
    // Two circular lists of rows: the cells of the rings from `ring` - 2 to `ring` + `height` + 2, and the
    // theta faces from `ring` to `ring` + `height`. These are the rows in which they start.
    int first_cell_row, first_face_row;
    __local real *cells, *theta_faces, *phi_faces;
} March;

INLINE int in_circle(int row, int rows) {
    return row < rows ? row : row - rows;
}

// The places below count from the turn's first ring and the strip's first column.
INLINE __local real *cell_in_window(const March *m, int y, int x) {
    int row = in_circle(m->first_cell_row + y + GHOST_RINGS - 1, window_rings(m->height));
    return m->cells + (row * (m->width + 2 * GHOST_RINGS) + GHOST_RINGS + x) * CELL_STEP;
}

INLINE __local real *north_face(const March *m, int y, int x) {
    return m->theta_faces + (in_circle(m->first_face_row + y, m->height + 1) * m->width + x) * FACE_STEP;
}

INLINE __local real *west_face(const March *m, int y, int x) {
    return m->phi_faces + (y * (m->width + 1) + x) * FACE_STEP;
}

INLINE int own_task(const March *m) {
    return m->y * m->width + m->x;
}

// The rings that enter the window: each work-item's own column, and then those on both sides of the strip,
// which only the rings that will be updated need.
INLINE void keep_new_cells(const March *m, Stage s) {
    int items = m->width * m->height;
    ROLLED for (int task = own_task(m) - items; task < STENCIL_CELLS * m->height; task += items) {
        int x = m->x, y = m->y, reach = GHOST_RINGS;
        if (task >= 0) {
            x = (uint)task % STENCIL_CELLS - GHOST_RINGS, y = (uint)task / STENCIL_CELLS, reach = 0;
            if (x >= 0) x += m->width;
        }
        int ring = m->ring + GHOST_RINGS + y, column = m->first_column + x;
        if (ring < m->top - reach || ring >= m->bottom + reach || column >= s.shape.n_phi + GHOST_RINGS)
            continue;
        keep_cell(cell_in_state(s, ring, wrapped_column(column, s.shape.n_phi)),
                  cell_in_window(m, GHOST_RINGS + y, x), 1);
    }
}

// The face south of the work-item's cell. The one north of the turn's first ring is left from the last turn.
INLINE void keep_theta_face(const March *m, Stage s) {
    int x = m->x, y = m->y + 1, face = m->ring + y, column = m->first_column + x;
    if (face < m->top || face > m->bottom || column >= s.shape.n_phi) return;
    if (RARELY(is_pole(s.shape, face))) {
        keep_pole(s, face, column, north_face(m, y, x));
        return;
    }
    Stencil c = {.row = 1};
    UNROLL for (int k = 0; k < STENCIL_CELLS; k++) c.cells[k] = cell_in_window(m, y - GHOST_RINGS + k, x);
    real flux[FLUXES];
    face_fluxes(flux, c, any_theta_face(s, face, column));
    keep_face(flux, north_face(m, y, x));
}

// The face west of the work-item's cell, and then those at the strip's eastern edge. These count from the
// other end, so that they go to other work-items than the cells beside the strip.
INLINE void keep_phi_faces(const March *m, Stage s) {
    int items = m->width * m->height;
    ROLLED for (int task = -1 - own_task(m); task < m->height; task += items) {
        int x = task < 0 ? m->x : m->width, y = task < 0 ? m->y : task;
        int ring = m->ring + y;
        if (ring < m->top || ring >= m->bottom || m->first_column + x > s.shape.n_phi) continue;
        Stencil c = {.row = 1};
        UNROLL for (int k = 0; k < STENCIL_CELLS; k++) c.cells[k] =
            cell_in_window(m, y, x - GHOST_RINGS) + k * CELL_STEP;
        real flux[FLUXES];
        face_fluxes(flux, c, phi_face(s, ring));
        keep_face(flux, west_face(m, y, x));
    }
}

INLINE void update_own_cell(const March *m, Stage s) {
    int x = m->x, y = m->y, ring = m->ring + y, column = m->first_column + x;
    if (ring < m->top || ring >= m->bottom || column >= s.shape.n_phi) return;
    KeptFaces faces = {north_face(m, y, x), north_face(m, y + 1, x), west_face(m, y, x)};
    update_cell(kept_cell(cell_in_window(m, y, x), 1), faces, s, ring, column);
}

INLINE void next_turn(March *m) {
    m->ring += m->height;
    // This changes nothing. But a compiler cannot now work out all addresses ahead, and hold them in
    // registers.
    m->x *= HIDDEN_COUNT(1), m->y *= HIDDEN_COUNT(1);
    m->first_cell_row = in_circle(m->first_cell_row + m->height, window_rings(m->height));
    m->first_face_row = in_circle(m->first_face_row + m->height, m->height + 1);
}

INLINE void find_pole_term(const March *m, Stage s, bool last, int face, int term, int column) {
    __local real *own = s.shared + own_task(m) * LONE_ROOM;
    ROLLED for (int k = 0; k < HIDDEN_COUNT(STENCIL_CELLS); k++)
        keep_cell(cell_in_state(s, face - GHOST_RINGS + k, column_of_term(s.shape, term, column)),
                  own + k * CELL_STEP, 1);
    Stencil c = {.row = 1};
    UNROLL for (int k = 0; k < STENCIL_CELLS; k++) c.cells[k] = own + k * CELL_STEP;
    real flux[FLUXES];
    face_fluxes(flux, c, theta_face_at(s, face));
    keep_face(flux, own);
    ROLLED for (int f = 0; f < HIDDEN_COUNT(FLUXES); f++)
        keep_pole_term(s, last, m->top, m->bottom, term, f, column, own[f]);
}

// By as many work-items as the local memory has room for. All take the same face at a time, which keeps its
// weights out of their own registers.
INLINE void find_pole_terms(const March *m, Stage s, int takers) {
    int tasks = own_task(m) < takers ? 2 * m->width : 0;
    ROLLED for (int turn = 0; RARELY(turn < HIDDEN_COUNT(4)); turn++) {
        bool last = turn / 2;
        if (!needs_pole_terms(s.shape, last, m->top, m->bottom)) continue;
        ROLLED for (int task = own_task(m); task < tasks; task += takers) {
            int is_opposite = task >= m->width, column = m->first_column + task - is_opposite * m->width;
            if (column < s.shape.n_phi)
                find_pole_term(m, s, last, face_of_term(s.shape, last, turn), turn % 2 + 2 * is_opposite,
                               column);
        }
    }
    barrier(CLK_GLOBAL_MEM_FENCE);
}

// A strip has `length` rings. The turns before a strip's top only fill the window.
INLINE void update(Stage s) {
    int from = s.work.from, to = s.work.to, length = s.work.height;
    __local real *room = s.shared;
    int width = get_local_size(0), height = get_local_size(1), top = from + get_group_id(1) * length;
    GroupMemory at = group_memory(CELL_FIELDS, FLUXES, width, height);
    March m = {get_local_id(0),
               get_local_id(1),
               get_group_id(0) * width,
               width,
               height,
               top,
               min(top + length, to),
               top};
    if (!LOOP) find_pole_terms(&m, s, min(width * height, at.end / LONE_ROOM));
    while (m.ring > top - STENCIL_CELLS) m.ring -= height;
    m.cells = room + at.cells, m.theta_faces = room, m.phi_faces = room + at.phi_faces;
    ROLLED for (; m.ring < m.bottom; next_turn(&m)) {
        barrier(CLK_LOCAL_MEM_FENCE);
        keep_new_cells(&m, s);
        barrier(CLK_LOCAL_MEM_FENCE);
        keep_theta_face(&m, s);
        keep_phi_faces(&m, s);
        barrier(CLK_LOCAL_MEM_FENCE);
        update_own_cell(&m, s);
    }
}
