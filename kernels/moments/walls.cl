// What the faces beside a wall need beyond their own six cells: see "Walls" in docs/surfaces.md.

// Where the cells at a wall are found. An axisymmetric walk has kept those of its rings, and the others work
// them out again at a column.
#if AXISYMMETRIC
typedef struct {
    __global const real *first;
    int row, from, to;
} WallCells;

INLINE bool reaches_wall(Shape shape, bool last, WallCells kept) {
    return end_face(shape, last) == (last ? kept.to : kept.from);
}

INLINE Cell wall_cell(Stage s, int ring, WallCells kept) {
    Cell cell = {{0}};
    FOR_KEPT(i) cell.field[i] = kept.first[KEPT(i) * kept.row + ring - kept.from];
    return cell;
}
#else
typedef int WallCells;

INLINE bool reaches_wall(Shape shape, bool last, WallCells column) {
    return true;
}

INLINE Cell wall_cell(Stage s, int ring, WallCells column) {
    return cell_in_state(s, ring, column);
}
#endif

// Whether any face of a site has it.
INLINE bool has_wall_closure(Shape shape, int face) {
    return (has_wall(shape, false) && face - end_face(shape, false) < WALL_FACES) ||
           (has_wall(shape, true) && end_face(shape, true) - (face + SITE_RINGS - 1) < WALL_FACES);
}

INLINE void add_images(FacePlace *place, Stage s, bool last, int face, mask is_own, WallCells cells) {
    ROLLED for (int k = 0; k < GHOST_RINGS; k++) {
        Cell ghost = wall_cell(s, ring_at(s.shape, last, -1 - k), cells);
        lanes weight = is_own ? (lanes)RING(s, FACE_IMAGE + k, face) : (lanes)0;
        UNROLL for (int m = 0; m < CELL_MOMENTS; m++) place->image[m] =
            MAD(weight, ghost.field[m], place->image[m]);
    }
}

#if !LONG_STEPS && !LAYERS
// The kink of a mirror image would count as a shock, so the first six rings are judged in its place.
INLINE void judge_wall(FacePlace *place, Stage s, bool last, mask is_own, WallCells cells) {
    lanes d[6], scales[6], depths[6];
    UNROLL for (int k = 0; k < 6; k++) {
        Cell cell = wall_cell(s, ring_at(s.shape, last, k), cells);
        d[k] = cell.field[EXCESS], scales[k] = cell.field[ROUGHNESS_SCALE],
        depths[k] = cell.field[CELL_DENSITY];
    }
    lanes rough = roughness_of(fourth_of(d[0], d[1], d[2], d[3], d[4]),
                               fourth_of(d[1], d[2], d[3], d[4], d[5]), scales[2] + scales[3]);
    place->rough = is_own ? rough : place->rough;
#if COASTS
    place->falls = place->falls || (is_own && is_thin_or_rough(d, depths));
#endif
}
#endif

// The place of a theta face that may lie beside a wall.
INLINE FacePlace any_theta_face(Stage s, int face, WallCells cells) {
    FacePlace place = theta_face_at(s, face);
    if (!RARELY(has_wall_closure(s.shape, face))) return place;
    place.is_near_wall = true;
    place.from_wall = RING(s, FACE_FROM_WALL, face);
    UNROLL for (int k = 0; k < 6; k++) place.fifth[k] = RING(s, FACE_FIFTH + k, face);
    ROLLED for (int last = 0; last < 2; last++) {
        mask is_own = lanes_from(s.shape, last, face - last) < GHOST_RINGS;
        if (!has_wall(s.shape, last) || !reaches_wall(s.shape, last, cells) || !ANY(is_own)) continue;
        add_images(&place, s, last, face, is_own, cells);
#if !LONG_STEPS && !LAYERS
        judge_wall(&place, s, last, is_own, cells);
#endif
    }
    return place;
}

// A turning wall works on the fluid, by the momentum that crosses it.
INLINE void add_wall_work(const Faces *faces, Stage s, RingTerms r, int ring, int column) {
    if (!RARELY(is_near_wall(s.shape, false, ring, 1) || is_near_wall(s.shape, true, ring, 1))) return;
    lanes entering = faces->north[J_PHI];
#if COASTS && HAS_VISCOSITY
    entering = faces->north[FALLEN_FLAG] != 0 ? faces->north[FAR_ALONG] : entering;
#endif
    add_to_budget(s, PLANE_WORK, ring, column,
                  r.theta_weight * MAD(RING(s, RING_WALL_SPEED, ring), entering,
                                       -RING(s, RING_WALL_SPEED + 1, ring) * faces->south[J_PHI]));
}
