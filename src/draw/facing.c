#include "draw/facing.h"

enum { BIN_RINGS = 18, BIN_COLUMNS = 36, BINS = BIN_RINGS * BIN_COLUMNS };

// A body is seen from below only if that shows far more.
#define UNDERSIDE 0.6

// A body shows its shape from a slant. This is how far above its equator, in degrees.
static int slant_for(const Surface *s) {
    double low = INFINITY, high = -INFINITY;
    for (int i = 0; i < s->count; i++) low = fmin(low, s->points[i].z), high = fmax(high, s->points[i].z);
    return high - low < 0.1 * s->widest ? 90 : high - low < 1.05 * s->widest ? 45 : 25;
}

// Each bin's share of the field's variation, as a vector to where that lies.
static void bin_variation(const Scene *scene, Vector *bins) {
    Grid grid = scene->grid;
    double mean = 0, area = 0, unit = fmax(scene->range.high - scene->range.low, 1e-300);
    for (int ring = 0; ring < grid.n_theta && !scene->is_signed; ring++) {
        double sine = grid_r(grid, ring);
        const double *row = scene->values + (size_t)ring * grid.n_phi;
        for (int i = 0; i < grid.n_phi; i++)
            if (!isnan(row[i])) mean += sine * row[i], area += sine;
    }
    AUTO(ring_places_release) RingPlaces places = ring_places_new(grid);
    for (int ring = 0; ring < grid.n_theta; ring++) {
        const Place *cells = ring_places_at(&places, ring);
        for (int i = 0; i < grid.n_phi; i++) {
            double weight =
                cells[i].r *
                square((scene->values[(size_t)ring * grid.n_phi + i] - (area > 0 ? mean / area : 0)) / unit);
            if (isnan(weight)) continue;
            Vector *bin = &bins[ring * BIN_RINGS / grid.n_theta * BIN_COLUMNS + i * BIN_COLUMNS / grid.n_phi],
                   at = place_normal(cells[i]);
            *bin = (Vector){bin->x + weight * at.x, bin->y + weight * at.y, bin->z + weight * at.z};
        }
    }
}

void face_action(Scene *scene) {
    Vector bins[BINS] = {{0}};
    bin_variation(scene, bins);
    double best = 0;
    int slant = scene->grid.surface ? slant_for(scene->grid.surface) : 0;
    scene->lat = slant ? slant : 20;
    for (int lat = -90; lat <= 90 && scene->grid.n_phi > 1 && slant < 90; lat += 5) {
        if (slant && abs(lat) != slant) continue;
        for (int lon = -175; lon <= 180; lon += 5) {
            Vector eye = place_position(place_at((90 - lat) * PI / 180, lon * PI / 180));
            double seen = 0;
            for (const Vector *bin = bins; bin < bins + BINS; bin++) seen += fmax(0, vector_dot(eye, *bin));
            // Among views that show as much, the usual one wins.
            seen *= 1 + 0.01 * (eye.x + 0.4 * eye.z);
            if (slant && lat < 0) seen *= UNDERSIDE;
            if (!(seen > best)) continue;
            best = seen;
            scene->lat = lat;
            scene->lon = lon;
        }
    }
}
