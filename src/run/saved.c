// A run as a checkpoint: its case, where it stands, its state, and the one that a blow-up returns to.
#include "base/team.h"
#include "config.h"
#include "run/internal.h"
#include "simulation/needs.h"

typedef struct {
    const char *name;
    size_t offset;
} Member;

#define OF_CLOCK(name)                                                                                       \
    { #name, offsetof(Moment, clock.name) }
#define OF_LEDGER(name)                                                                                      \
    { #name, offsetof(Moment, carried.name) }
#define OF_BUDGET(name)                                                                                      \
    { #name, offsetof(Moment, carried.budget.name) }
#define OF_TALLY(name)                                                                                       \
    { #name, offsetof(Tally, name) }

// clang-format off
static const Member MOMENT[] = {
    OF_CLOCK(time), OF_CLOCK(steps), OF_CLOCK(origin), OF_CLOCK(dt), OF_CLOCK(count), OF_CLOCK(done),
    OF_CLOCK(finish), OF_CLOCK(anchor), OF_CLOCK(since_anchor), OF_CLOCK(length), OF_CLOCK(wave), OF_CLOCK(caution),
    OF_LEDGER(frames), OF_LEDGER(row_time), OF_LEDGER(row_step), OF_LEDGER(start_mass), OF_LEDGER(front_theta),
    OF_BUDGET(start_energy), OF_BUDGET(work), OF_BUDGET(drag_loss), OF_BUDGET(viscous_loss), OF_BUDGET(viscous_power),
    OF_BUDGET(sample_time), OF_BUDGET(sample_step), OF_BUDGET(earlier_power), OF_BUDGET(earlier_time),
    OF_BUDGET(stride), OF_BUDGET(peak_loss), OF_BUDGET(made), OF_LEDGER(judged_step),
    {NULL},
};
// Some earlier releases lack these, which are then 0.
static const Member LATER_IN_MOMENT[] = {
    OF_CLOCK(stiffness), OF_CLOCK(samples), OF_CLOCK(averaged), OF_BUDGET(source_gain), OF_BUDGET(added_mass),
    OF_BUDGET(peak_supply), OF_CLOCK(allowed), OF_CLOCK(for_waves), OF_CLOCK(explicit_steps), OF_CLOCK(top_speed),
    OF_CLOCK(lift), OF_CLOCK(peak_speed), OF_CLOCK(peak_push), OF_CLOCK(push), OF_CLOCK(leg), OF_CLOCK(ridden),
    OF_LEDGER(tracks), OF_LEDGER(track_time), OF_CLOCK(term_rate), OF_CLOCK(change_rate), OF_CLOCK(implicit_rate),
    OF_CLOCK(looked), OF_CLOCK(look_gap), OF_CLOCK(peak_momentum), OF_CLOCK(inner_speed), OF_CLOCK(outer_speed),
    {NULL},
};
static const Member TALLY[] = {
    OF_TALLY(retries), OF_TALLY(wall_seconds), OF_TALLY(stepping_seconds), OF_TALLY(timed_steps), {NULL},
};
// clang-format on

static void put_members(cJSON *header, const char *name, const Member *members, const void *record) {
    cJSON *object = cJSON_GetObjectItem(header, name);
    if (!object) object = cJSON_AddObjectToObject(header, name);
    for (; members->name; members++)
        cJSON_AddNumberToObject(object, members->name,
                                *(const double *)((const char *)record + members->offset));
}

static void get_members(const Checkpoint *checkpoint, const char *name, const Member *members, double missing,
                        void *record) {
    const cJSON *object = json_member(checkpoint->header, name);
    for (; members->name; members++)
        *(double *)((char *)record + members->offset) =
            json_member(object, members->name) ? json_number(object, members->name, NAN) : missing;
}

static void put_moment(const Run *run, cJSON *header, const char *name, Moment moment) {
    put_members(header, name, MOMENT, &moment);
    put_members(header, name, LATER_IN_MOMENT, &moment);
    int terms = 1 + 2 * run->c->output.harmonics.count;
    if (terms > 1)
        cJSON_AddItemToObject(cJSON_GetObjectItem(header, name), "fit",
                              cJSON_CreateDoubleArray(moment.clock.fit, terms * (terms + 1) / 2));
    if (!run->c->method.tracers) return;
    cJSON *bounds = cJSON_AddArrayToObject(cJSON_GetObjectItem(header, name), "bounds");
    for (const TracerRange *own = moment.bounds.of; own < moment.bounds.of + run->c->method.tracers; own++)
        cJSON_AddItemToArray(bounds, cJSON_CreateDoubleArray(
                                         (const double[]){own->low, own->high, own->peak, own->reached}, 4));
}

// JSON has no infinity, so that is stored as null.
static TracerBounds bounds_in(const cJSON *list) {
    TracerBounds bounds;
    for (int k = 0; k < MOST_NAMED; k++) {
        double values[] = {-INFINITY, INFINITY, 0, 0};
        for (int i = 0; i < COUNT(values); i++) {
            const cJSON *value = cJSON_GetArrayItem(cJSON_GetArrayItem(list, k), i);
            if (cJSON_IsNumber(value)) values[i] = value->valuedouble;
        }
        bounds.of[k] = (TracerRange){values[0], values[1], values[2], values[3]};
    }
    return bounds;
}

// The oldest that has the plan's fields, and whose readers know its method and outputs.
static int format_for(const Plan *plan) {
    const Case *c = plan->c;
    const Method *m = &plan->method;
    bool is_later = method_has_long_steps(m) || m->coasts || c->grid.surface || method_has_shells(m) ||
                    plan->outputs || c->output.fields.any & FIELDS_OF_PRESSURE;
    int format =
        (method_finds_stress(m) && method_has_explicit_moments(m)) || case_has_operators(c) || m->layers
            ? CHECKPOINT_WITH_EDGES
        : is_later              ? CHECKPOINT_WITH_REMAINDERS
        : method_has_moments(m) ? CHECKPOINT_OF_MOMENTS
                                : CHECKPOINT_OF_POPULATIONS;
    FOR_EACH(const Field, field, plan->fields) format = max_int(format, field->saved_since);
    return format;
}

// Without a solver, the mover only has the records checked.
static StateRecords records_of(const Plan *plan, int count, Mover *mover) {
    return (StateRecords){mover->format,
                          count,
                          plan->grid.n_theta,
                          plan->band,
                          record_bytes(plan, mover->format),
                          mover->solver ? move_records : NULL,
                          mover};
}

Status run_save(Run *run) {
    TRY(recorder_sync(&run->recorder));
    TRY(recorder_write_gathered(&run->recorder, run->claim.path.text));
    run_count_time(run);
    Moment now = run_moment(run);
    bool with_restore = run->restore.clock.steps != now.clock.steps;
    AUTO_JSON cJSON *header = cJSON_CreateObject();
    cJSON_AddStringToObject(header, "version", VLBM_VERSION);
    cJSON_AddItemToObject(header, "case", case_record(run->c, &run->simulation.setup.method));
    RunConstants constants = run->simulation.constants;
    cJSON_AddNumberToObject(header, "mean_density", constants.mean_density);
    cJSON_AddNumberToObject(header, "salt", constants.salt);
    cJSON_AddBoolToObject(header, "has_land", constants.has_land);
    cJSON_AddNumberToObject(header, "mean_bottom", constants.mean_bottom);
    if (run->c->method.layers)
        cJSON_AddItemToObject(header, "mean_depths",
                              cJSON_CreateDoubleArray(constants.mean_depths, run->c->method.layers));
    cJSON_AddNumberToObject(header, "rules", run->c->rules);
    cJSON_AddItemToObject(header, "changes", cJSON_Duplicate(run->changes, true));
    put_members(header, "tally", TALLY, &run->tally);
    put_moment(run, header, "now", now);
    if (with_restore) put_moment(run, header, "restore", run->restore);
    const Plan *plan = solver_plan(run->simulation.solver);
    Mover mover = {run->simulation.solver, format_for(plan)};
    StateRecords records = records_of(plan, 1 + with_restore, &mover);
    Status status = checkpoint_write(run->claim.path.text, header, &records);
    run->checkpoint_step = now.clock.steps;
    run->wall.checkpoint = clock_seconds();
    return status;
}

bool saved_has_restore(const Checkpoint *checkpoint) {
    return json_member(checkpoint->header, "restore") != NULL;
}

static int saved_states(const Checkpoint *checkpoint) {
    return 1 + saved_has_restore(checkpoint);
}

static Moment moment_named(const Checkpoint *checkpoint, const char *name) {
    Moment moment = {.bounds = bounds_in(json_member(json_member(checkpoint->header, name), "bounds"))};
    get_members(checkpoint, name, MOMENT, NAN, &moment);
    get_members(checkpoint, name, LATER_IN_MOMENT, 0, &moment);
    const cJSON *fit = json_member(json_member(checkpoint->header, name), "fit");
    for (int i = 0; i < min_int(cJSON_GetArraySize(fit), COUNT(moment.clock.fit)); i++)
        moment.clock.fit[i] = cJSON_GetNumberValue(cJSON_GetArrayItem(fit, i));
    Budget *budget = &moment.carried.budget;
    if (budget->stride >= 1) return moment;
    // The first format sampled the viscous power at its rows.
    budget->sample_time = moment.carried.row_time;
    budget->sample_step = moment.carried.row_step;
    budget->stride = 1;
    budget->peak_loss = budget->made = 0;
    moment.carried.judged_step =
        json_number(json_member(checkpoint->header, "restore"), "steps", moment.clock.steps);
    return moment;
}

Moment saved_moment(const Checkpoint *checkpoint) {
    return moment_named(checkpoint, "now");
}

static Moment saved_restore(const Checkpoint *checkpoint) {
    return moment_named(checkpoint, saved_has_restore(checkpoint) ? "restore" : "now");
}

static double saved_mean_density(const Checkpoint *checkpoint) {
    return json_number(checkpoint->header, "mean_density", 0);
}

RunConstants saved_constants(const Checkpoint *checkpoint) {
    long long salt;
    bool has_salt = json_whole(json_member(checkpoint->header, "salt"), 0, UINT32_MAX, &salt);
    RunConstants constants = {saved_mean_density(checkpoint), has_salt ? (uint32_t)salt : 0,
                              cJSON_IsTrue(json_member(checkpoint->header, "has_land")),
                              json_number(checkpoint->header, "mean_bottom", 0)};
    for (int layer = 0; layer < MOST_LAYERS; layer++) {
        const cJSON *depth = cJSON_GetArrayItem(json_member(checkpoint->header, "mean_depths"), layer);
        constants.mean_depths[layer] = cJSON_IsNumber(depth) ? depth->valuedouble : 0;
    }
    return constants;
}

static bool is_plausible(Moment m) {
    return m.clock.time >= 0 && m.clock.steps >= 0 && m.clock.dt > 0 && m.clock.done >= 0 &&
           m.clock.count >= m.clock.done && m.clock.count <= 1e6 && m.clock.caution > 0 &&
           m.clock.length >= 0 && m.carried.tracks >= 0 && m.carried.tracks <= MOST_FRAMES &&
           m.carried.frames >= 1 && m.carried.frames <= MOST_FRAMES;
}

Status saved_check(const Checkpoint *checkpoint, Case **c) {
    NoticeListener listener = notice_listen(NULL); // its warnings come with the run's case.json
    Status status = case_from_json(json_member(checkpoint->header, "case"), NULL, c);
    notice_listen(listener);
    bool sound = status == STATUS_OK && saved_mean_density(checkpoint) > 0 &&
                 is_plausible(saved_moment(checkpoint)) && is_plausible(saved_restore(checkpoint));
    RunConstants constants = saved_constants(checkpoint);
    for (int layer = 0; sound && layer < (*c)->method.layers; layer++)
        sound = constants.mean_depths[layer] > 0;
    REQUIRE(sound, STATUS_FILE, "%s is damaged: its header does not describe a run", checkpoint->path.text);
    long long rules;
    bool has_rules = json_whole(json_member(checkpoint->header, "rules"), 1, RULES_NEWEST, &rules);
    case_set_rules(*c, has_rules ? (int)rules : RULES_STABLE_STEP);
    case_keep_stress(*c, checkpoint->format < CHECKPOINT_WITH_EDGES ? STRESS_RELAXED : STRESS_AUTO);
    TRY(needs_check(*c, saved_mean_density(checkpoint), NULL));
    Method method = case_method(*c, saved_mean_density(checkpoint));
    AUTO(plan_release_at) Plan *plan = plan_new(*c, &method, NULL, launch_of_team());
    Mover mover = {NULL, checkpoint->format};
    StateRecords records = records_of(plan, saved_states(checkpoint), &mover);
    return team_agree(checkpoint_read(checkpoint, &records));
}

// Checkpoints of the first format do not have the first mass.
static double first_mass(const Run *run) {
    AUTO(table_release) Table table = {0};
    if (table_read(run->recorder.rows.tables[TABLE_DIAGNOSTICS].path.text, &(double){0}, 1, &table) !=
        STATUS_OK)
        return NAN;
    int column = string_list_find(&table.names, "mass");
    return table.rows && column >= 0 ? table_at(&table, 0, column) : NAN;
}

// Version 3 has a pair of bounds for each tracer without a source. The others start from the flow as it is,
// and have none in an earlier state to return to.
static Status find_bounds(Run *run, const cJSON *pairs) {
    Simulation *s = &run->simulation;
    flow_from_device(s);
    TRY(team_agree(solver_status(s->solver)));
    for (int k = 0; k < s->c->method.tracers; k++) {
        TracerRange *range = &s->bounds.of[k];
        double low = cJSON_GetNumberValue(cJSON_GetArrayItem(pairs, 2 * k)),
               high = cJSON_GetNumberValue(cJSON_GetArrayItem(pairs, 2 * k + 1));
        *range = tracer_range_of(&s->setup, &s->flow, k);
        if (low <= high)
            *range = (TracerRange){range->low >= 0 ? fmax(low, 0) : low, high, range->peak, range->reached};
        if (low <= high || run->restore.clock.steps == s->clock.steps) run->restore.bounds.of[k] = *range;
    }
    return STATUS_OK;
}

Status run_load(Run *run, const Checkpoint *checkpoint, const Case *saved) {
    Solver *solver = run->simulation.solver;
    Method method = case_method(saved, saved_mean_density(checkpoint));
    AUTO(plan_release_at) Plan *stored = plan_new(saved, &method, NULL, launch_of_team());
    Mover mover = {solver, checkpoint->format, true, stored};
    StateRecords records = records_of(stored, saved_states(checkpoint), &mover);
    bool lacks_dry_time = plan_field(stored, "dry_time") && checkpoint->format < CHECKPOINT_WITH_EDGES;
    TRY(team_agree(checkpoint_read(checkpoint, &records)));
    solver_records_given(solver, records.count);
    if (records.count == 1) solver_keep(solver);
    get_members(checkpoint, "tally", TALLY, NAN, &run->tally);
    run_set_moment(run, saved_moment(checkpoint));
    run->restore = saved_restore(checkpoint);
    if (isnan(run->restore.carried.start_mass)) {
        run->recorder.rows.carried.start_mass = run->restore.carried.start_mass = first_mass(run);
    }
    const cJSON *changes = json_member(checkpoint->header, "changes");
    for (const cJSON *change = cJSON_IsArray(changes) ? changes->child : NULL; change; change = change->next)
        if (cJSON_IsObject(change)) cJSON_AddItemToArray(run->changes, cJSON_Duplicate(change, true));
    run->checkpoint_step = run->simulation.clock.steps;
    if (lacks_dry_time && run->simulation.clock.samples > 0)
        notice(
            NOTICE_WARNING,
            "an earlier release began the means, and up to t = %s it has counted dry ground as a value of 0",
            label_time(case_is_in_si(saved), run->simulation.clock.time).text);
    return saved->method.tracers && checkpoint->format < CHECKPOINT_WITH_REMAINDERS
               ? find_bounds(run, json_member(checkpoint->header, "bounds"))
               : STATUS_OK;
}
