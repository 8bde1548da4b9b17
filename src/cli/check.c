#include "advice/advice.h"
#include "advice/forecast.h"
#include "advice/stack_advice.h"
#include "case/written.h"
#include "cli/cli.h"
#include "output/run_folder.h"
#include "run/nests.h"
#include "simulation/needs.h"
#include "simulation/simulation.h"

static void describe_inputs(const Inputs *inputs) {
    AUTO_JSON cJSON *all = inputs_describe(inputs);
    for (const cJSON *input = all->child; input; input = input->next) {
        AUTO(text_release) Text line = {0};
        text_add_input(&line, input);
        print("input      %s: %s\n", json_string(input, "name", ""), without_controls(line.data, false));
    }
}

static void describe_equations(const Case *c) {
    AUTO(string_list_release) StringList lines = equations_as_text(c);
    for (int i = 0; i < lines.count; i++) print("%-11s%s\n", i ? "" : "equations", lines.items[i]);
}

enum { MOST_MODES_SHOWN = 8 };

static void describe_modes(const Setup *s) {
    const Case *c = s->c;
    bool is_in_si = case_is_in_si(c);
    for (int mode = 0; mode < min_int(c->method.layers, MOST_MODES_SHOWN); mode++) {
        int number = mode + (c->layers.deep_density > 0);
        print("%-11s%s: speed %.4g%s", mode ? "" : "modes",
              number ? label("internal %d", number).text : "external", s->stack->speeds[mode],
              is_in_si ? " m/s" : "");
        if (c->rotation != 0)
            print(", radius of deformation %s%s", label_length(c, deformation_radius(s, mode)).text,
                  surface_is_flat(c->grid.surface) ? "" : " at 30 degrees");
        print("\n");
    }
    if (c->method.layers > MOST_MODES_SHOWN)
        print("%-11sand %d more, down to a speed of %.4g\n", "", c->method.layers - MOST_MODES_SHOWN,
              s->stack->speeds[c->method.layers - 1]);
}

static void describe(const Simulation *s, const DeviceInfo *device, Launch launch) {
    const Case *c = s->c;
    const Method *m = &s->setup.method;
    Needs needs = needs_of(c, m, device, launch);
    bool grows = s->integrator->starts_short && simulation_given_step(s) == 0;
    double first = simulation_next_step(s), step = grows ? fmin(forecast_long_step(s), c->end) : first;
    print("%s is a valid case\n", safe_name(c->name).text);
    print("grid       %d x %d%s\n", c->own_grid.n_theta, c->own_grid.n_phi,
          grids_are_same(c->grid, c->own_grid)
              ? ""
              : label(", and %d x %d with the cells beyond its edges", c->grid.n_theta, c->grid.n_phi).text);
    if (surface_is_region(c->grid.surface))
        print("surface    %s\nedges      %s\n", label_surface(c).text, label_edges(c).text);
    else if (c->grid.surface)
        print("surface    %s; its profile is %.4g radii long\n", label_surface(c).text,
              c->grid.surface->length);
    print("method     %s collision, %s, %s%s, %s precision\n", COLLISION_WORDS[m->collision],
          label_method(m).text,
          !method_has_populations(m) ? "balanced form, "
                                     : label("%s curvature, ", CURVATURE_WORDS[m->curvature]).text,
          INTEGRATOR_WORDS[m->integrator], PRECISION_WORDS[m->precision]);
    print("flow       %s, top speed %.3g (%s number %.3g), tau/h = %.3g\n", MODEL_WORDS[m->model],
          s->survey[SURVEY_SPEED] * s->setup.units.speed, mach_name(c), s->survey[SURVEY_MACH],
          s->setup.tau / grid_h(c->grid));
    describe_modes(&s->setup);
    describe_equations(c);
    describe_inputs(&s->sources.inputs);
    print("step       %s (%s, cfl %.3g)\n", label_time(case_is_in_si(c), step).text,
          simulation_given_step(s) > 0 ? "given"
          : c->operators.gains         ? "automatic, unless the case's own terms need less"
          : grows                      ? "automatic, once it has grown"
                                       : "automatic, at the start",
          step / s->setup.units.time / grid_h(c->grid));
    print("steps      %s%.0f, to t = %s\n",
          simulation_given_step(s) > 0 ? ""
          : c->operators.gains         ? "at least "
                                       : "about ",
          forecast_steps(s, first, step), label_time(case_is_in_si(c), c->end).text);
    print("memory     %s: %s on the device and %s on the host%s\n",
          label_bytes(needs.device + needs.host).text, label_bytes(needs.device).text,
          label_bytes(needs.host).text, launch.size > 1 ? ", for each rank" : "");
    print("disk       at most %s: %s for %.0f snapshots and %s for checkpoints\n",
          label_bytes(needs.snapshots + needs.checkpoints).text, label_bytes(needs.snapshots).text,
          case_snapshots(c), label_bytes(needs.checkpoints).text);
    if (device) print("device     %s\n", device->name);
    Label hint = label_gain(forecast_gain(s));
    if (*hint.text) print("hint       %s\n", hint.text);
}

static void describe_nests(const Case *c, const char *within) {
    for (const Nest *nest = c->nests.at; nest < c->nests.at + c->nests.count; nest++) {
        Path name = path_of("%s%s", within, nest->name);
        print("nest       %s: %d x %d, %s\n", name.text, nest->c->own_grid.n_theta, nest->c->own_grid.n_phi,
              label_bounds(nest->region, surface_is_flat(c->grid.surface)).text);
        describe_nests(nest->c, path_of("%s/", name.text).text);
    }
}

// A case may be checked on a machine that will not run it, so a device counts only if it was asked for.
static Status check_on(const Case *c, const char *choice, Launch launch, Device **device) {
    Status status = device_open(choice, needs_workload(c, launch.size), device);
    if (status == STATUS_OK) status = solver_check_precision(&c->method, device_info(*device));
    if (status == STATUS_OK) status = needs_check_rank(c, 0, device_info(*device), launch);
    if (status != STATUS_DEVICE || choice) return status;
    notice(NOTICE_WARNING, "this machine cannot run the case: %s", failure_message());
    return *device ? STATUS_OK : needs_check_rank(c, 0, NULL, launch);
}

static Status check(const Arguments *a) {
    AUTO(case_release_at) Case *c = NULL;
    AUTO(device_close_at) Device *device = NULL;
    AUTO(simulation_release) Simulation s = {0};
    Launch launch = launch_of_process();
    launch.rank = 0;
    TRY(case_load(a->operand, option_list(a, OPTION_SET), &c));
    TRY(check_on(c, option_text(a, OPTION_DEVICE), launch, &device));
    TRY(simulation_prepare(&s, c, (RunConstants){0}));
    reference_release(reference_new(&s.setup)); // for its warnings
    advise_at_start(&s);
    needs_warn_of_disk(c, &s.setup.method, ".", 1);
    TRY(nests_check(c));
    describe(&s, device ? device_info(device) : NULL, launch);
    describe_nests(c, "");
    return STATUS_OK;
}

const Command CHECK_COMMAND = {
    "check",
    "CASE",
    "validates a case, and prints its equations, step, memory and disk",
    NULL,
    check,
    false,
    false,
    {SET_USAGE, DEVICE_USAGE},
};
