#include "case/case.h"

#include "base/duration.h"
#include "formula/frequency.h"

void case_release(Case *c) {
    if (!c) return;
    formulas_release(c->formulas);
    gains_release(c->operators.gains);
    surface_release(c->surface.whole);
    surface_release(c->surface.part);
    surface_release(c->surface.with_margins);
    for (int i = 0; i < c->nests.count; i++) case_release(c->nests.at[i].c);
    cJSON_Delete(c->json);
    free(c->output.times.values);
    free(c->particles.places.at);
    free(c->home);
    string_list_release(&c->warnings);
    free(c);
}

void case_set_rules(Case *c, int rules) {
    c->rules = rules;
    json_set(c->json, "rules", cJSON_CreateNumber(rules));
}

const Formula *case_force_formula(const Case *c, int force) {
    return force >= FORCE_TRACER      ? &c->tracers[force - FORCE_TRACER].source
           : force == FORCE_SOURCE    ? &c->forcing.source
           : force == FORCE_POTENTIAL ? &c->forcing.potential
           : force == FORCE_DRAG      ? &c->forcing.drag
                                      : &c->forcing.acceleration[force];
}

int case_forces(const Case *c, Formula *forces) {
    for (int i = 0; i < FORCE_TRACER + c->method.tracers; i++)
        forces[i] = formula_is_zero(c->formulas, *case_force_formula(c, i)) ? 0 : *case_force_formula(c, i);
    if (!formula_node(c->formulas, c->forcing.drag)->uses) forces[FORCE_DRAG] = 0;
    return FORCE_TRACER + c->method.tracers;
}

bool case_filters_source(const Case *c, int tracer) {
    AUTO(program_release) Program program = program_of(c->formulas, &c->tracers[tracer].source, 1);
    AUTO_FREE bool *has_gradient = NEW(bool, program.count);
    for (int i = 0; i < program.count; i++) {
        const int *of = program.nodes[i].operands, kind = node_kind(&program.nodes[i]);
        has_gradient[i] = kind == POINTWISE
                              ? has_gradient[of[0]] || has_gradient[of[1]] || has_gradient[of[2]]
                              : is_gradient(kind);
    }
    return has_gradient[program.results[0]];
}

Label case_force_key(const Case *c, int force) {
    if (force >= FORCE_TRACER) return label("tracers.%s.source", c->tracers[force - FORCE_TRACER].name);
    bool has_exchange = c->layers.mixing && (force == FORCE_SOURCE || force <= ALONG_PHI),
         has_drag = c->layers.rubbing && force <= ALONG_PHI;
    return label("%s%s%s", case_key_of(c, case_force_formula(c, force)),
                 has_exchange ? " or forcing.exchange" : "", has_drag ? " or forcing.interface_drag" : "");
}

bool case_has_force(const Case *c, int from, int to) {
    Formula forces[MOST_RESULTS];
    for (to = min_int(to, case_forces(c, forces)); from < to; from++)
        if (forces[from]) return true;
    return false;
}

double case_force_frequency(const Case *c, int from, int to, double time, double span) {
    Formula forces[MOST_RESULTS];
    to = min_int(to, case_forces(c, forces));
    return formulas_frequency(c->formulas, forces + from, to - from, time, time + span);
}

double case_constant_drag(const Case *c) {
    const Node *drag = formula_node(c->formulas, c->forcing.drag);
    return drag->uses ? 0 : drag->value;
}

bool case_uses_balanced(const Case *c) {
    return formulas_uses(c->formulas,
                         (const Formula[]){c->initial.density, c->reference.fields[FIELD_DENSITY]}, 2) &
           USES_BALANCED;
}

// Times closer than this share of them are one: 3 * 0.1 is 0.3.
#define SAME_TIME 1e-12

bool times_agree(double a, double b) {
    return fabs(a - b) <= SAME_TIME * fmax(a, b);
}

// The first multiple of the interval after `time`, or the end if that comes first.
static double next_multiple(const Case *c, double every, double time) {
    if (!(every > 0)) return c->end;
    double after = time * (1 + SAME_TIME), multiple = (floor(after / every) + 1) * every;
    if (multiple <= after) multiple += every;
    multiple = strtod(label("%.15g", multiple).text, NULL);
    return multiple * (1 + SAME_TIME) >= c->end ? c->end : multiple;
}

double case_next_output(const Case *c, double time) {
    double after = time * (1 + SAME_TIME), next = next_multiple(c, c->output.every, time);
    int low = 0, high = c->output.times.count;
    while (low < high) {
        int middle = (low + high) / 2;
        if (c->output.times.values[middle] > after)
            high = middle;
        else
            low = middle + 1;
    }
    if (low < c->output.times.count) next = fmin(next, c->output.times.values[low]);
    return next * (1 + SAME_TIME) >= c->end ? c->end : next;
}

bool case_outputs_at(const Case *c, double time) {
    return case_next_output(c, time * (1 - 4 * SAME_TIME)) == time;
}

bool case_tracks_at(const Case *c, double time) {
    if (c->particles.every == 0) return case_outputs_at(c, time);
    return times_agree(next_multiple(c, c->particles.every, time * (1 - 4 * SAME_TIME)), time);
}

double case_next_stop(const Case *c, double time) {
    double output = case_next_output(c, time), track = next_multiple(c, c->particles.every, time);
    return track < output && !times_agree(track, output) ? track : output;
}

double case_snapshots(const Case *c) {
    double count = 1 + (c->output.every > 0 ? ceil(c->end / c->output.every * (1 - SAME_TIME)) : 1);
    for (int i = 0; i < c->output.times.count; i++)
        count += c->output.times.values[i] > 0 && c->output.times.values[i] < c->end;
    return count;
}

Label label_choice(Choice choice) {
    if (choice.kind == CHOICE_NONE) return (Label){""};
    if (choice.kind == CHOICE_ALL) return label("all");
    return choice.kind == CHOICE_DATE
               ? label_date(choice.date)
               : label("%.12g%s%s", choice.number, *choice.unit.text ? " " : "", choice.unit.text);
}

Text selection_text(const Selection *selection) {
    Text text = {0};
    for (int i = 0; i < selection->count; i++)
        text_add(&text, "|%s=%s", selection->at[i].name, label_choice(selection->at[i].value).text);
    return text;
}

Label label_time(bool is_in_si, double time) {
    if (!is_in_si) return label("%.6g", time);
    double unit = fabs(time) >= DAY ? DAY : fabs(time) >= HOUR ? HOUR : 1;
    if (unit == 1) return label("%.5g s", time);
    return label("%.5g %s%s", time / unit, unit == HOUR ? "hour" : "day", time == unit ? "" : "s");
}
