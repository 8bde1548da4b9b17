#include "base/team.h"
#include "simulation/simulation.h"
#include "start/inputs.h"
#include "study/sweep.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_RUNS = 10000 };

static Status add_axis(Sweep *s, const char *variation) {
    const char *equals = strchr(variation, '=');
    REQUIRE(equals && equals[1], STATUS_INPUT,
            "--vary: takes KEY=A,B,C, such as grid.n_theta=32,64,128, not '%s'",
            label_cut(variation, 80).text);
    SweepAxis *axis = &s->axes[s->axis_count++];
    TRY(case_key_name(label("%.*s", (int)(equals - variation), variation).text, &axis->key));
    axis->values = split_outside_brackets(equals + 1);
    for (const SweepAxis *other = s->axes; other < axis; other++)
        REQUIRE(strcmp(other->key.text, axis->key.text) != 0, STATUS_INPUT, "--vary: %s is given twice",
                axis->key.text);
    REQUIRE((double)s->run_count * axis->values.count <= MOST_RUNS, STATUS_INPUT,
            "--vary: makes more than the limit of %d runs", MOST_RUNS);
    for (int i = 0; i < axis->values.count; i++)
        REQUIRE(string_list_find(&axis->values, axis->values.items[i]) == i, STATUS_INPUT,
                "--vary: %s has the value '%s' twice", axis->key.text, axis->values.items[i]);
    s->run_count *= axis->values.count;
    return STATUS_OK;
}

static const char *short_key(const SweepAxis *axis) {
    const char *dot = strrchr(axis->key.text, '.');
    return dot ? dot + 1 : axis->key.text;
}

Label sweep_describe(const Sweep *s, int run, int but_for_axis) {
    Label text = {""};
    for (int i = 0; i < s->axis_count; i++)
        if (i != but_for_axis)
            text = label("%s%s%s=%s", text.text, text.text[0] ? ", " : "", short_key(&s->axes[i]),
                         sweep_value(&s->axes[i], run));
    return text;
}

// The hash tells a finished run from one of another case, or of the same case on other input files.
static Label folder_of(Sweep *s, int index) {
    SweepRun *run = &s->runs[index];
    Text json = {0};
    json_print(run->c->json, &json);
    unsigned hash = (unsigned)hash_bytes(0, json.data, json.length) ^ inputs_checksum(run->c);
    text_release(&json);
    return label("%.80s_%08x", safe_name(sweep_describe(s, index, -1).text).text, hash);
}

static Status load_run(Sweep *s, int run, const char *source, const char *const *settings) {
    StringList all = {0};
    for (; *settings; settings++) string_list_add(&all, *settings);
    for (const SweepAxis *axis = s->axes; axis < s->axes + s->axis_count; axis++) {
        Text setting = {0};
        text_add(&setting, "%s=%s", axis->key.text, sweep_value(axis, run));
        string_list_add(&all, setting.data);
        text_release(&setting);
    }
    if (s->takes_populations) string_list_add(&all, "method.collision=bgk");
    case_release(s->runs[run].c);
    s->runs[run].c = NULL;
    Status status = case_load(source, (const char *const *)all.items, &s->runs[run].c);
    string_list_release(&all);
    if (status == STATUS_OK) s->runs[run].folder = folder_of(s, run);
    return status;
}

static Status check_run(SweepRun *run) {
    Simulation simulation;
    NoticeListener listener = notice_listen(NULL); // the run will give its warnings itself
    team_work_alone(true);
    Status status = simulation_prepare(&simulation, run->c, (Heritage){0});
    run->collision = simulation.setup.method.collision;
    simulation_release(&simulation);
    team_work_alone(false);
    notice_listen(listener);
    return status;
}

static Status load_runs(Sweep *s, const char *source, const char *const *settings) {
    for (int pass = 0; pass < 2; pass++) {
        for (int run = 0; run < s->run_count; run++) {
            NoticeListener listener = notice_listen(NULL);
            if (run == 0 && !s->takes_populations) notice_listen(listener);
            Status status = pass == 0                          ? load_run(s, run, source, settings)
                            : run % team_size() == team_rank() ? check_run(&s->runs[run])
                                                               : STATUS_OK;
            notice_listen(listener);
            REQUIRE(status == STATUS_OK, status, "with %s: %s", sweep_describe(s, run, -1).text,
                    failure_message());
        }
    }
    return STATUS_OK;
}

// Collective. Runs are compared within one collision, unless the sweep itself says which has which.
static bool mixes_collisions(const Sweep *s) {
    double has[] = {[COLLISION_AUTO] = 0, [COLLISION_BGK] = 0, [COLLISION_REGULARISED] = 0};
    bool is_meant = false;
    for (int i = 0; i < s->axis_count; i++) is_meant |= strcmp(s->axes[i].key.text, "method.collision") == 0;
    for (const SweepRun *run = s->runs; run < s->runs + s->run_count; run++) {
        has[run->collision] = 1;
        is_meant |= run->c->method.advection == HYBRID || method_has_moments(&run->c->method) ||
                    method_has_long_steps(&run->c->method);
    }
    team_max(has, COUNT(has));
    return has[COLLISION_BGK] > 0 && has[COLLISION_REGULARISED] > 0 && !is_meant;
}

double sweep_fineness(const Sweep *s, int run) {
    const Case *c = s->runs[run].c;
    return s->in_time ? 1 / (c->step > 0 ? c->step : c->cfl) : c->grid.n_theta;
}

static void find_refinement(Sweep *s) {
    for (int in_time = 0; in_time < 2; in_time++) {
        for (s->refined = 0; s->refined < s->axis_count; s->refined++) {
            const SweepAxis *axis = &s->axes[s->refined];
            s->in_time = in_time;
            if (sweep_fineness(s, 0) != sweep_fineness(s, (axis->values.count - 1) * axis->stride)) return;
        }
    }
    s->refined = -1;
    s->in_time = false;
}

Status sweep_plan(const char *source, const char *const *settings, const char *const *variations, Sweep *s) {
    int count = 0;
    while (variations[count]) count++;
    *s = (Sweep){NEW(SweepAxis, count), .run_count = 1};
    REQUIRE(count > 0, STATUS_INPUT, "a sweep needs --vary KEY=A,B,C, such as --vary grid.n_theta=32,64,128");
    for (int i = 0; i < count; i++) TRY(add_axis(s, variations[i]));
    for (int i = count - 1, stride = 1; i >= 0; stride *= s->axes[i--].values.count)
        s->axes[i].stride = stride;
    s->runs = NEW(SweepRun, s->run_count);
    TRY(team_agree(load_runs(s, source, settings)));
    s->takes_populations = mixes_collisions(s);
    if (s->takes_populations) TRY(team_agree(load_runs(s, source, settings)));
    find_refinement(s);
    return STATUS_OK;
}

void sweep_release(Sweep *s) {
    for (int i = 0; i < s->axis_count; i++) string_list_release(&s->axes[i].values);
    for (int i = 0; s->runs && i < s->run_count; i++) {
        case_release(s->runs[i].c);
        cJSON_Delete(s->runs[i].summary);
        cJSON_Delete(s->runs[i].orders);
    }
    free(s->axes);
    free(s->runs);
}
