// What a case's nests need of it: the flow in the cells about their edges, into one of several slots.
#include "method/edge_cells.h"
#include "plan/plan.h"

enum { PER_GROUP = 256, MOST_SLOTS = 32 };

static int cell_count(const Plan *p) {
    int count = 0;
    for (int i = 0; i < p->c->nests.count; i++)
        count += edge_cell_count(edge_cells_about(p->grid, p->c->nests.at[i].c->grid));
    return count;
}

static void fill_cells(const Content *c) {
    const Plan *p = c->plan;
    size_t at = 0;
    for (int nest = 0; nest < p->c->nests.count; nest++) {
        EdgeCells e = edge_cells_about(p->grid, p->c->nests.at[nest].c->grid);
        for (int ring = e.all.rings.first; ring < band_end(e.all.rings); ring++) {
            for (int column = e.all.columns.first; column < band_end(e.all.columns); column++) {
                if (edge_cell_index(e, ring, column) < 0) continue;
                content_set(c, at++, ring);
                content_set(c, at++, wrap_index(column, p->grid.n_phi));
            }
        }
    }
}

static Grouping spread_cells(const Room *room, Work *work) {
    work->height = PER_GROUP;
    return (Grouping){{divide_up(cell_count(room->plan), PER_GROUP), 1}, {group_width(room, PER_GROUP), 1}};
}

// The samples of other ranks' cells stay 0.
static void add_edge_cells(Plan *p) {
    size_t count = (size_t)cell_count(p), each = count * (flow_planes(p->c) + 1);
    if (!count) return;
    size_t slots =
        (size_t)fmax(1, fmin(MOST_SLOTS, p->device.largest_buffer / (double)(each * p->value_bytes)));
    plan_add_field(p, (Field){"edge_cells", AS_TABLE, 2 * count, .owner = OF_RANK, .is_whole = true,
                              .fill = fill_cells});
    plan_add_field(p, (Field){"edge_samples", AS_TABLE, slots * each, .owner = OF_RANK});
    plan_add_whole(p, "edge_cell_count", (int)count);
    plan_add_wholes(p, "edge_slot");
    plan_add_pass(p, (Pass){"sample_edges", PASS_POINTS, ON_REQUEST, "kernels/observe/edge_cells.cl",
                            "state bottom? edge_cells edge_cell_count edge_slot", "edge_samples",
                            .program = SAMPLING_PROGRAM, .spread = spread_cells});
}

const Feature NESTS_FEATURE = {"nests", add_edge_cells};
