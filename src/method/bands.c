#include "method/bands.h"

#include "base/team.h"
#include "method/filter.h"

#define FILTERED_RING_COST 1.5

int bands_most_ranks(Grid grid) {
    return grid.n_theta / GHOST_RINGS;
}

Band band_of_rank(Grid grid, bool polar_filter, int rank, int ranks) {
    double total = grid.n_theta + (FILTERED_RING_COST - 1) * (polar_filter ? filter_ring_count(grid) : 0),
           spent = 0;
    Band band = {0, 0};
    for (int r = 0; r <= rank; r++) {
        band = (Band){band_end(band), 0};
        int latest_end = grid.n_theta - GHOST_RINGS * (ranks - 1 - r);
        for (; band_end(band) < latest_end; band.count++) {
            double cost = polar_filter && filter_takes(grid, band_end(band)) ? FILTERED_RING_COST : 1;
            if (band.count >= GHOST_RINGS && spent + cost / 2 > total * (r + 1) / ranks) break;
            spent += cost;
        }
    }
    return band;
}

void bands_fetch(const Band *owned, const Band *wanted, size_t row_bytes, const void *own, void *out) {
    int me = team_rank(), count = 0;
    AUTO_FREE TeamMessage *messages = NEW(TeamMessage, 2 * team_size());
    for (int rank = 0; rank < team_size(); rank++) {
        Band give = band_overlap(owned[me], wanted[rank]), take = band_overlap(owned[rank], wanted[me]);
        char *from = give.count ? (char *)own + (size_t)(give.first - owned[me].first) * row_bytes : NULL;
        char *to = take.count ? (char *)out + (size_t)(take.first - wanted[me].first) * row_bytes : NULL;
        if (rank == me) {
            if (from && to && from != to) memcpy(to, from, (size_t)take.count * row_bytes);
            continue;
        }
        if (from) messages[count++] = (TeamMessage){rank, false, from, (size_t)give.count * row_bytes};
        if (to) messages[count++] = (TeamMessage){rank, true, to, (size_t)take.count * row_bytes};
    }
    team_exchange(messages, count);
}
