#include "base/team.h"
#include "cli/bench.h"
#include "cli/cli.h"
#include "config.h"

static double share_of(const Bench *b, int row) {
    return 1e6 * b->speeds[row].mlups * b->speeds[row].bytes_per_update / b->roofline.bandwidth;
}

static const char *walk_name(const Method *method, Tiling tiling) {
    return tiling.marches ? "march" : method_has_moments(method) ? "gather" : "populations";
}

static cJSON *trials_as_json(const Speed *speed) {
    const TilingTrials *trials = &speed->trials;
    cJSON *all = cJSON_CreateArray();
    for (int i = 0; i < trials->count; i++) {
        Tiling tiling = trials->tilings[i];
        cJSON *trial = cJSON_CreateObject();
        cJSON_AddStringToObject(trial, "walk", walk_name(&speed->method, tiling));
        cJSON_AddItemToObject(trial, "work_group",
                              cJSON_CreateIntArray((const int[]){tiling.group.x, tiling.group.y}, 2));
        if (tiling.marches) cJSON_AddNumberToObject(trial, "strips_per_unit", tiling.strips_per_unit);
        cJSON_AddNumberToObject(trial, "stage_ns_per_cell", 1e9 * trials->seconds[i]);
        cJSON_AddBoolToObject(trial, "is_fastest", i == trials->fastest);
        cJSON_AddItemToArray(all, trial);
    }
    return all;
}

static void add_device(const DeviceInfo *device, cJSON *json) {
    cJSON_AddStringToObject(json, "device", device->name);
    cJSON_AddStringToObject(json, "platform", device->platform);
    cJSON_AddStringToObject(json, "driver", device->driver);
    cJSON_AddNumberToObject(json, "compute_units", device->units);
    cJSON_AddNumberToObject(json, "megahertz", device->megahertz);
    cJSON_AddNumberToObject(json, "memory_bytes", device->memory);
    cJSON_AddNumberToObject(json, "local_bytes", (double)device->local_bytes);
}

cJSON *bench_as_json(const Bench *b, const DeviceInfo *device) {
    cJSON *json = cJSON_CreateObject();
    cJSON_AddStringToObject(json, "vlbm", VLBM_VERSION);
    add_device(device, json);
    cJSON_AddNumberToObject(json, "ranks", team_size());
    cJSON_AddNumberToObject(json, "n_theta", b->cases[0]->grid.n_theta);
    cJSON_AddNumberToObject(json, "n_phi", b->cases[0]->grid.n_phi);
    cJSON_AddNumberToObject(json, "triad_gb_per_second", b->roofline.bandwidth / 1e9);
    cJSON_AddNumberToObject(json, "launch_seconds", b->roofline.launch_seconds);
    cJSON *rows = cJSON_AddArrayToObject(json, "results");
    for (int i = 0; i < b->measured; i++) {
        static const char *const names[] = {"values",        "mlups",        "mlups_min",
                                            "mlups_max",     "step_seconds", "bytes_per_update",
                                            "roofline_share"};
        const Case *c = b->cases[i];
        Speed s = b->speeds[i];
        double values[COUNT(names)] = {
            method_values(&s.method), s.mlups,       s.least, s.most, 1e-6 * case_updates(c) / s.mlups,
            s.bytes_per_update,       share_of(b, i)};
        cJSON *row = cJSON_CreateObject();
        cJSON_AddStringToObject(row, "collision", COLLISION_WORDS[s.method.collision]);
        cJSON_AddStringToObject(row, "form", FORM_WORDS[s.method.form]);
        cJSON_AddStringToObject(row, "advection", ADVECTION_WORDS[s.method.advection]);
        cJSON_AddStringToObject(row, "integrator", INTEGRATOR_WORDS[s.method.integrator]);
        cJSON_AddNumberToObject(row, "viscosity", c->viscosity);
        if (s.method.quadrature) cJSON_AddNumberToObject(row, "quadrature", s.method.quadrature);
        cJSON_AddStringToObject(row, "precision", PRECISION_WORDS[c->method.precision]);
        if (*b->features[i].text) cJSON_AddStringToObject(row, "feature", b->features[i].text);
        if (b->failures[i]) cJSON_AddStringToObject(row, "failure", b->failures[i]);
        for (int k = 0; k < COUNT(names) && !b->failures[i]; k++)
            cJSON_AddNumberToObject(row, names[k], values[k]);
        if (s.trials.count) cJSON_AddItemToObject(row, "tilings", trials_as_json(&s));
        cJSON_AddItemToArray(rows, row);
    }
    return json;
}

static Label label_fastest(const Speed *speed) {
    const TilingTrials *trials = &speed->trials;
    if (!trials->count) return (Label){""};
    Tiling tiling = trials->tilings[trials->fastest];
    return label("; fastest of %d tilings: %s, %d x %d", trials->count, walk_name(&speed->method, tiling),
                 tiling.group.x, tiling.group.y);
}

void bench_print(const Bench *b, const DeviceInfo *device) {
    const Case *first = b->cases[0];
    print("%s%s\ntriad bandwidth %.1f GB/s, empty launch %.1f us\n%d x %d\n\n", device->name,
          team_size() > 1 ? label(", %d ranks", team_size()).text : "", b->roofline.bandwidth / 1e9,
          1e6 * b->roofline.launch_seconds, first->grid.n_theta, first->grid.n_phi);
    print("scheme   precision    MLUPS  spread           us/step  roofline share  method\n");
    for (int i = 0; i < b->count; i++) {
        Speed s = b->speeds[i];
        const Method *m = &s.method;
        Label what =
            label("%s%s%s", label_state(m).text, *b->features[i].text ? ", with " : "", b->features[i].text);
        if (b->failures[i]) {
            print("%-8s %-9s %8s  %40s  %s\n", ADVECTION_WORDS[m->advection], PRECISION_WORDS[m->precision],
                  "failed", "", what.text);
            continue;
        }
        print("%-8s %-9s %8.1f  %-14s %9.*f  %-14.2f  %s%s\n", ADVECTION_WORDS[m->advection],
              PRECISION_WORDS[m->precision], s.mlups, label("%.1f to %.1f", s.least, s.most).text,
              case_updates(b->cases[i]) < 100 * s.mlups ? 2 : 0, case_updates(b->cases[i]) / s.mlups,
              share_of(b, i), what.text, label_fastest(&s).text);
    }
}
