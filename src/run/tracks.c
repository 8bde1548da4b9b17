#include "run/tracks.h"

#include "base/team.h"
#include "observe/tracks.h"
#include "output/snapshots.h"

enum { MOST_IN_A_TABLE = 1000 };

// Which of a track's rows a column of the files holds. Theta comes last, and only off the sphere.
static int row_of_column(const Case *c, int column) {
    return column < TRACK_THETA ? column : column + 1 < track_rows(c) ? column + 1 : TRACK_THETA;
}

void tracks_prepare(Rows *r, const char *folder, ParticleStore *store) {
    const Simulation *s = r->simulation;
    const Case *c = s->c;
    *store = (ParticleStore){
        path_in(folder, PARTICLES_STORE),
        case_particle_count(c),
        TRACK_THETA,
        {{{"lat"}, {"latitude"}, {"degrees_north"}}, {{"lon"}, {"longitude"}, {"degrees_east"}}},
        stored_bytes(&s->setup),
        case_is_in_si(c)};
    for (int i = 0; i < 2 && surface_is_flat(c->grid.surface); i++)
        store->of[i] = (FieldInfo){label("%c", "xy"[i]), label("projection_%c_coordinate", "xy"[i]),
                                   label("%s", store->is_in_si ? "m" : "")};
    FOR_FIELDS(field, track_fields(c))
        store->of[store->arrays++] = (FieldInfo){catalog_name(&c->fields, field, case_particle_layer(c)),
                                                 catalog_long_name(&c->fields, field, case_particle_layer(c)),
                                                 c->fields.of[field].unit};
    if (c->grid.surface && !c->grid.surface->is_flat)
        store->of[store->arrays++] =
            (FieldInfo){{"theta"}, {"arc length of the profile, as an angle"}, {"rad"}};
    for (int i = 0; i < store->arrays && store->particles && store->particles <= MOST_IN_A_TABLE; i++)
        text_add(&r->tables[TABLE_PARTICLES].header, "%s,%s", i ? "" : "particle", store->of[i].name.text);
}

Status tracks_begin(const Rows *r, const ParticleStore *store) {
    if (store->particles <= MOST_IN_A_TABLE) return STATUS_OK;
    return team_agree(team_leads() ? particle_store_begin(store, (int)r->carried.tracks) : STATUS_OK);
}

bool tracks_are_due(const Rows *r) {
    const Simulation *s = r->simulation;
    return case_particle_count(s->c) && (r->carried.tracks == 0 || (s->clock.time > r->carried.track_time &&
                                                                    case_tracks_at(s->c, s->clock.time)));
}

static void add_to_table(Rows *r, const ParticleStore *store, double *const *columns) {
    const Clock *clock = &r->simulation->clock;
    for (int i = 0; i < store->particles; i++) {
        double row[1 + COUNT(store->of)] = {i};
        for (int k = 0; k < store->arrays; k++) row[1 + k] = columns[k][i];
        table_add_row(&r->tables[TABLE_PARTICLES], clock->time, clock->steps, row, 1 + store->arrays);
    }
}

Status tracks_add(Rows *r, const ParticleStore *store) {
    const Simulation *s = r->simulation;
    double *rows = particles_read(s), *columns[COUNT(store->of)];
    for (int k = 0; k < store->arrays; k++)
        columns[k] = rows + (size_t)row_of_column(s->c, k) * store->particles;
    Status status = STATUS_OK;
    if (team_leads() && store->particles <= MOST_IN_A_TABLE) add_to_table(r, store, columns);
    if (team_leads() && store->particles > MOST_IN_A_TABLE)
        status = particle_store_add(store, (int)r->carried.tracks, s->clock.time, columns);
    free(rows);
    TRY(team_agree(status));
    r->carried.tracks++;
    r->carried.track_time = s->clock.time;
    return STATUS_OK;
}
