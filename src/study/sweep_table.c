// A sweep's results: sweep.csv for people, and sweep.json for the charts and the report.
#include "output/run_folder.h"
#include "study/sweep.h"

static const char *const COSTS[] = {"steps", "wall_seconds", "mlups"};

// The names of the columns that depend on the runs.
typedef struct {
    StringList errors, settings, finals;
} Names;

static void include_names(const cJSON *object, StringList *names) {
    for (const cJSON *item = object ? object->child : NULL; item && item->string; item = item->next)
        string_list_include(names, item->string);
}

static const cJSON *resolved_in(const SweepRun *run, const char *name) {
    return json_member(json_member(run->summary, "resolved"), name);
}

static Label key_of_setting(const char *name) {
    return label("%s.%s", strcmp(name, "n_phi") == 0 ? "grid" : "method", name);
}

// Whether the runs resolved a setting in different ways that no column shows yet.
static bool differs_unseen(const Sweep *s, const char *name) {
    for (int i = 0; i < s->axis_count; i++)
        if (strcmp(s->axes[i].key.text, key_of_setting(name).text) == 0) return false;
    const SweepRun *first = NULL;
    for (const SweepRun *run = s->runs; run < s->runs + s->run_count; run++) {
        if (!json_member(run->summary, "resolved")) continue;
        const cJSON *own = resolved_in(run, name), *other = resolved_in(first = first ? first : run, name);
        if ((own || other) && !cJSON_Compare(own, other, true)) return true;
    }
    return false;
}

static Names names_of(const Sweep *s) {
    Names names = {{0}};
    AUTO(string_list_release) StringList resolved = {0};
    for (const SweepRun *run = s->runs; run < s->runs + s->run_count; run++) {
        include_names(json_member(run->summary, "errors"), &names.errors);
        include_names(json_member(run->summary, "resolved"), &resolved);
        include_names(run->finals, &names.finals);
    }
    for (int i = 0; i < resolved.count; i++)
        if (differs_unseen(s, resolved.items[i])) string_list_add(&names.settings, resolved.items[i]);
    return names;
}

static void add_text(cJSON *row, const char *text) {
    cJSON_AddItemToArray(row, cJSON_CreateString(text));
}

static void add_number(cJSON *row, const cJSON *object, const char *name) {
    cJSON_AddItemToArray(row, cJSON_CreateNumber(json_number(object, name, NAN)));
}

static void add_setting(cJSON *row, const cJSON *value) {
    add_text(row, cJSON_IsString(value)   ? value->valuestring
                  : cJSON_IsNumber(value) ? label_exact(value->valuedouble).text
                  : cJSON_IsBool(value)   ? (cJSON_IsTrue(value) ? "true" : "false")
                                          : "");
}

static cJSON *header_of(const Sweep *s, const Names *names) {
    const StringList *errors = &names->errors;
    cJSON *row = cJSON_CreateArray();
    for (int i = 0; i < s->axis_count; i++) add_text(row, s->axes[i].key.text);
    add_text(row, "status");
    for (int i = 0; i < COUNT(COSTS); i++) add_text(row, COSTS[i]);
    add_text(row, "warnings");
    for (int i = 0; i < errors->count; i++) {
        add_text(row, errors->items[i]);
        add_text(row, label("%s_order", errors->items[i]).text);
    }
    for (int i = 0; i < names->settings.count; i++)
        add_text(row, key_of_setting(names->settings.items[i]).text);
    add_text(row, "cell_updates");
    for (int i = 0; i < names->finals.count; i++) add_text(row, names->finals.items[i]);
    add_text(row, "run");
    return row;
}

static cJSON *row_of(const Sweep *s, int index, const Names *names) {
    const StringList *errors = &names->errors;
    const SweepRun *run = &s->runs[index];
    cJSON *row = cJSON_CreateArray();
    for (int i = 0; i < s->axis_count; i++) add_text(row, sweep_value(&s->axes[i], index));
    add_text(row, json_string(run->summary, "status", "failed"));
    for (int i = 0; i < COUNT(COSTS); i++) add_number(row, run->summary, COSTS[i]);
    const cJSON *warnings = json_member(run->summary, "warnings"); // the first releases did not keep them
    cJSON_AddItemToArray(row, cJSON_CreateNumber(warnings ? cJSON_GetArraySize(warnings) : NAN));
    for (int i = 0; i < errors->count; i++) {
        add_number(row, json_member(run->summary, "errors"), errors->items[i]);
        add_number(row, run->orders, errors->items[i]);
    }
    for (int i = 0; i < names->settings.count; i++)
        add_setting(row, resolved_in(run, names->settings.items[i]));
    cJSON_AddItemToArray(
        row, cJSON_CreateNumber(grid_cells(run->c->grid) * json_number(run->summary, "steps", NAN)));
    for (int i = 0; i < names->finals.count; i++) add_number(row, run->finals, names->finals.items[i]);
    add_text(row, run->folder.text);
    return row;
}

static Status write_csv(const cJSON *table, const char *path) {
    AUTO(text_release) Text text = {0};
    for (const cJSON *row = table->child; row; row = row->next) {
        for (const cJSON *cell = row->child; cell; cell = cell->next) {
            if (cJSON_IsString(cell)) text_add_csv(&text, cell->valuestring);
            if (cJSON_IsNumber(cell) && isfinite(cell->valuedouble))
                text_add(&text, "%s", label_exact(cell->valuedouble).text);
            text_add(&text, cell->next ? "," : "\n");
        }
    }
    return file_replace(path, text.data, text.length);
}

// What a chart needs of each run: the curve that it lies on, and where.
static cJSON *points_of(const Sweep *s) {
    cJSON *points = cJSON_CreateArray();
    for (int i = 0; i < s->run_count; i++) {
        cJSON *point = cJSON_CreateObject();
        cJSON_AddStringToObject(point, "curve", sweep_describe(s, i, s->refined).text);
        cJSON_AddNumberToObject(point, "size", s->in_time ? 1 / sweep_fineness(s, i) : sweep_fineness(s, i));
        cJSON_AddItemToArray(points, point);
    }
    return points;
}

Status sweep_write(const Sweep *s, cJSON **table) {
    const Case *first = s->runs[0].c;
    Names names = names_of(s);
    cJSON *json = cJSON_CreateObject();
    cJSON_AddNumberToObject(json, "format", SWEEP_FORMAT);
    cJSON_AddStringToObject(json, "name", first->name);
    cJSON_AddStringToObject(json, "description", first->description ? first->description : "");
    cJSON_AddStringToObject(json, "size",
                            s->refined < 0    ? ""
                            : !s->in_time     ? "n_theta"
                            : first->step > 0 ? "step"
                                              : "cfl");
    cJSON_AddStringToObject(json, "against",
                            first->reference.kind == REFERENCE_NONE ? "the finest run" : "the reference");
    cJSON_AddItemToObject(json, "points", points_of(s));
    cJSON *rows = cJSON_AddArrayToObject(json, "table");
    cJSON_AddItemToArray(rows, header_of(s, &names));
    for (int i = 0; i < s->run_count; i++) cJSON_AddItemToArray(rows, row_of(s, i, &names));
    string_list_release(&names.errors);
    string_list_release(&names.settings);
    string_list_release(&names.finals);
    if (table) *table = cJSON_Duplicate(rows, true);
    TRY(json_write(path_in(s->folder.text, SWEEP_FILE).text, json));
    return table ? write_csv(*table, path_in(s->folder.text, SWEEP_TABLE).text) : STATUS_OK;
}
