#include "base/team.h"
#include "output/run_folder.h"
#include "simulation/simulation.h"
#include "study/sweep.h"

#include <limits.h>

enum { MOST_RUNS = 10000 };

// A value such as 1..20 stands for those whole numbers.
static Status add_values(const char *text, StringList *values) {
    char *middle, *end;
    long long first = strtoll(text, &middle, 10);
    bool has_dots = middle != text && strncmp(middle, "..", 2) == 0;
    long long last = has_dots ? strtoll(middle + 2, &end, 10) : 0;
    if (!has_dots || end == middle + 2 || *end) {
        string_list_add(values, text);
        return STATUS_OK;
    }
    REQUIRE(first <= last && (double)last - (double)first < MOST_RUNS && last < LLONG_MAX, STATUS_INPUT,
            "--vary: the range %s must rise, through at most %d whole numbers", label_cut(text, 60).text,
            MOST_RUNS);
    for (long long value = first; value <= last; value++) string_list_add(values, label("%lld", value).text);
    return STATUS_OK;
}

static Status read_values(const char *text, StringList *values) {
    AUTO(string_list_release) StringList parts = split_outside_brackets(text);
    for (int i = 0; i < parts.count; i++) TRY(add_values(parts.items[i], values));
    return STATUS_OK;
}

static Status add_axis(Sweep *s, const char *variation) {
    const char *equals = strchr(variation, '=');
    REQUIRE(equals && equals[1], STATUS_INPUT,
            "--vary: takes KEY=A,B,C, such as grid.n_theta=32,64,128, not '%s'",
            label_cut(variation, 80).text);
    SweepAxis *axis = &s->axes[s->axis_count++];
    TRY(case_key_name(label("%.*s", (int)(equals - variation), variation).text, &axis->key));
    TRY(read_values(equals + 1, &axis->values));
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

static Status load_anew(SweepRun *run, const char *source, const StringList *settings) {
    case_release(run->c);
    run->c = NULL;
    return case_load(source, (const char *const *)settings->items, &run->c);
}

static Status load_run(Sweep *s, int run, const char *source, const char *const *settings) {
    AUTO(string_list_release) StringList all = {0};
    for (; *settings; settings++) string_list_add(&all, *settings);
    for (const SweepAxis *axis = s->axes; axis < s->axes + s->axis_count; axis++) {
        AUTO(text_release) Text setting = {0};
        text_add(&setting, "%s=%s", axis->key.text, sweep_value(axis, run));
        string_list_add(&all, setting.data);
    }
    if (s->takes_populations && s->old_rules != RULES_STABLE_STEP)
        string_list_add(&all, "method.collision=bgk");
    if (s->old_rules) string_list_add(&all, label("rules=%d", s->old_rules).text);
    TRY(load_anew(&s->runs[run], source, &all));
    if (sweep_is_before_rules(s) && s->runs[run].c->chooses_coasts) {
        string_list_add(&all, "method.coasts=false");
        TRY(load_anew(&s->runs[run], source, &all));
    }
    if (s->old_rules == RULES_STABLE_STEP) {
        add_first_release_method(s->runs[run].c, source, &all);
        TRY(load_anew(&s->runs[run], source, &all));
    }
    s->runs[run].folder = sweep_folder_name(s, run);
    return STATUS_OK;
}

static Status check_run(SweepRun *run) {
    AUTO(simulation_release) Simulation simulation = {0};
    NoticeListener listener = notice_listen(NULL); // the run will give its warnings itself
    team_work_alone(true);
    Status status = simulation_prepare(&simulation, run->c, (RunConstants){0});
    run->collision = simulation.setup.method.collision;
    team_work_alone(false);
    notice_listen(listener);
    return status;
}

static Status load_runs(Sweep *s, const char *source, const char *const *settings) {
    for (int pass = 0; pass < 2; pass++) {
        for (int run = 0; run < s->run_count; run++) {
            NoticeListener listener = notice_listen(NULL);
            if (run == 0 && !s->takes_populations && !s->old_rules) notice_listen(listener);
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
                    method_has_long_steps(&run->c->method) || method_has_shells(&run->c->method);
    }
    team_max(has, COUNT(has));
    return has[COLLISION_BGK] > 0 && has[COLLISION_REGULARISED] > 0 && !is_meant;
}

double sweep_fineness(const Sweep *s, int run) {
    const Case *c = s->runs[run].c;
    return s->in_time ? 1 / (c->step > 0 ? c->step : c->cfl) : c->own_grid.n_theta;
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

// Loads the runs, and says whether the folder has any of them.
static bool has_begun(Sweep *s, const char *source, const char *const *settings, const char *folder) {
    NoticeListener listener = notice_listen(NULL);
    bool is_there = false;
    for (int run = 0; run < s->run_count; run++)
        is_there |= load_run(s, run, source, settings) == STATUS_OK &&
                    folder_exists(path_in(folder, s->runs[run].folder.text).text);
    notice_listen(listener);
    return is_there;
}

// By older rules, other runs than today may have needed the populations.
static bool began_by_old_rules(Sweep *s, const char *source, const char *const *settings,
                               const char *folder) {
    bool takes_populations = s->takes_populations;
    for (s->old_rules = RULES_NEWEST - 1; s->old_rules > 0; s->old_rules--) {
        for (int turn = 0; turn < 2; turn++) {
            s->takes_populations = turn ? !takes_populations : takes_populations;
            if (has_begun(s, source, settings, folder)) return true;
        }
    }
    s->takes_populations = takes_populations;
    return false;
}

// Collective. A sweep that an earlier release began goes on by the rules and the defaults of that release.
static Status follow_release(Sweep *s, const char *source, const char *const *settings, const char *folder) {
    if (s->runs[0].c->names_rules || has_begun(s, source, settings, folder)) return STATUS_OK;
    if (began_by_old_rules(s, source, settings, folder))
        notice(NOTICE_INFO,
               "an earlier release began this sweep, so it goes on by that one's rules and defaults");
    return team_agree(load_runs(s, source, settings));
}

Status sweep_plan(const char *source, const char *const *settings, const char *const *variations,
                  const char *begun_in, Sweep *s) {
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
    if (s->takes_populations)
        notice(NOTICE_INFO, "some runs need the populations, so all have method.collision=bgk");
    if (s->takes_populations) TRY(team_agree(load_runs(s, source, settings)));
    if (begun_in && file_exists(path_in(begun_in, SWEEP_FILE).text))
        TRY(follow_release(s, source, settings, begun_in));
    find_refinement(s);
    return STATUS_OK;
}

void sweep_release(Sweep *s) {
    for (int i = 0; i < s->axis_count; i++) string_list_release(&s->axes[i].values);
    for (int i = 0; s->runs && i < s->run_count; i++) {
        case_release(s->runs[i].c);
        cJSON_Delete(s->runs[i].summary);
        cJSON_Delete(s->runs[i].orders);
        cJSON_Delete(s->runs[i].finals);
    }
    free(s->axes);
    free(s->runs);
}
