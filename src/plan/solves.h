// The solves: to the zonal modes, down each meridian, and back.
#pragma once

#include "plan/plan.h"

// A solve goes down whole meridians, so the ranks deal out its blocks of wavenumbers.
Band blocks_of_rank(const Plan *plan, int rank);
// The rings whose solution a band needs.
Band solved_rings(const Plan *plan, Band band);

// Long steps have the first matrix. The Laplacian itself follows if anything inverts it, and then the factors
// of each implicit field, of which a cubic has two.
bool case_inverts_laplacian(const Case *c);
static inline int laplacian_matrix(const Case *c) {
    return method_has_long_steps(&c->method);
}
// The first of a tracer's, or for -1 of the momentum's. After the last tracer, that is the number of them
// all.
int implicit_matrix(const Case *c, int tracer);

// These take a pass that says when they run, and for what their own are named.
// Adds a transform to the modes or from them: `like` has its function, its source, and its other fields.
void add_transform(Plan *plan, Pass like, bool is_back);
// The solves of so many matrices from the first on. `mean` is KEEPS_MEAN or the like.
void add_solves(Plan *plan, Pass like, Band matrices, int mean);

typedef struct {
    int from, less, to; // planes; the second is taken off the first, or is -1
    Band matrices;
    int mean;
} PlaneSolve;

// All three steps. `like` also names the fields of those planes.
void add_plane_solve(Plan *plan, Pass like, PlaneSolve solve);
// For a pass that factors matrices.
Grouping spread_factors(const Room *room, Work *work);
// Puts a row of a matrix's band in a table, as kernels/zonal/matrix.cl describes.
void content_set_band(const Content *content, size_t ring, bool is_odd, const double row[BAND_ENTRIES]);
