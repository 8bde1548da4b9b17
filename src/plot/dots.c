#include "plot/dots.h"

#include "output/particle_store.h"

static void drop_dots(ParticleView *p) {
    free(p->dots.theta);
    free(p->dots.phi);
    p->dots = (Dots){0};
}

void particle_view_release(ParticleView *p) {
    drop_dots(p);
    table_release(&p->table);
}

static Status read_table(ParticleView *p, const char *path, const char *across, const char *east,
                         double time) {
    Table *t = &p->table;
    if (!t->rows) TRY(table_read(path, NULL, 0, t));
    int down = string_list_find(&t->names, across), along = string_list_find(&t->names, east), first = 0;
    REQUIRE(t->rows && down >= 0 && along >= 0, STATUS_FILE, "%s has no particles yet, or is damaged", path);
    for (int row = 0; row < t->rows; row++)
        if (fabs(table_at(t, row, COLUMN_TIME) - time) < fabs(table_at(t, first, COLUMN_TIME) - time))
            first = row;
    p->dots = (Dots){NEW(double, t->rows - first), NEW(double, t->rows - first)};
    for (int row = first; row < t->rows && table_at(t, row, COLUMN_TIME) == table_at(t, first, COLUMN_TIME);
         row++) {
        p->dots.theta[p->dots.count] = table_at(t, row, down);
        p->dots.phi[p->dots.count++] = table_at(t, row, along);
    }
    return STATUS_OK;
}

static Status read_store(ParticleView *p, const char *path, const char *across, const char *east,
                         double time) {
    int count;
    TRY(particle_store_read(path, across, time, &p->dots.theta, &count));
    TRY(particle_store_read(path, east, time, &p->dots.phi, &p->dots.count));
    p->dots.count = min_int(count, p->dots.count);
    return STATUS_OK;
}

Status particle_view_read(ParticleView *p, const RunView *v, double time) {
    Path table = path_in(v->folder, TABLE_FILES[TABLE_PARTICLES]),
         store = path_in(v->folder, PARTICLES_STORE);
    bool has_table = file_exists(table.text), has_theta = v->store.grid.surface != NULL;
    REQUIRE(has_table || folder_exists(store.text), STATUS_INPUT,
            "--particles: %s has none; a case gets them by particles.count or particles.places", v->folder);
    drop_dots(p);
    TRY((has_table ? read_table : read_store)(p, has_table ? table.text : store.text,
                                              v->store.is_flat ? "y"
                                              : has_theta      ? "theta"
                                                               : "lat",
                                              v->store.is_flat ? "x" : "lon", time));
    for (int i = 0; i < p->dots.count; i++) {
        if (!has_theta) p->dots.theta[i] = (90 - p->dots.theta[i]) * PI / 180;
        if (v->store.is_flat) p->dots.theta[i] *= -1;
        if (!v->store.is_flat) p->dots.phi[i] *= PI / 180;
    }
    return STATUS_OK;
}
