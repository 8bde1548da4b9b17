#include "plan/operators.h"

#include "method/balanced.h"
#include "plan/gpu_walk.h"
#include "plan/solves.h"

// These know no formula, so all cases can share them.
static const char PROGRAM[] = "operators";

typedef struct {
    Plan *plan;
    const Forcing *formulas;
    Pass like;
    Label arguments, results; // the fields
    int first_call;           // among the plan's
} Caller;

// For each node, whether the results need it, but for the sizes.
static bool *needed_in_stages(const Forcing *f) {
    const Program *program = &f->program;
    bool *is_needed = NEW(bool, program->count);
    for (int i = 0; i < program->result_count - f->sizes; i++) is_needed[program->results[i]] = true;
    for (int i = program->count - 1; i > 0; i--)
        for (int k = 0; k < 3 && is_needed[i]; k++) is_needed[program->nodes[i].operands[k]] = true;
    return is_needed;
}

static void add_calls(const Caller *c, int level, OperatorArguments arguments) {
    Plan *p = c->plan;
    const Forcing *f = c->formulas;
    const Field *planes = plan_field(p, c->arguments.text);
    AUTO_FREE bool *is_needed = needed_in_stages(f);
    for (int i = 0; i < f->call_count; i++) {
        const Node *node = forcing_call(f, i);
        if (node->level != level) continue;
        Call call = {node_kind(node), .result = plan_field(p, c->results.text)->first_plane + i, node->detail,
                     !is_needed[f->calls[i]]};
        for (int k = 0; k < operation_arity(node->operation); k++)
            call.of[k] = planes->first_plane + argument_place(arguments, f, node, k);
        if (1 << call.kind & MEAN_OPERATORS) {
            call.of[1] = planes->first_plane + (int)planes->values - 1;
            call.detail = p->mean_sums, p->mean_sums += 2;
        }
        APPEND(p->calls, call);
    }
}

// Among the plan's calls from `first` on, which are those of one level.
static Band calls_of_kinds(const Plan *p, int first, int lowest, int highest) {
    Band calls = {first, 0};
    for (const Call *call = p->calls.at + first; call < p->calls.at + p->calls.count; call++) {
        calls.first += call->kind < lowest;
        calls.count += call->kind >= lowest && call->kind <= highest;
    }
    return calls;
}

// A pass that adds to the results. `own` has its function, source and operands, and the other fields that it
// reads.
static void add_step(const Caller *c, int level, Pass own) {
    AUTO(text_release) Text reads = {0};
    Label name = label("%s_%d_%s", c->like.name, level, own.name),
          writes = label("%s %s", c->results.text, own.writes ? own.writes : "");
    text_add(&reads, "%s %s", c->results.text, own.reads);
    own.name = name.text, own.when = c->like.when, own.reads = reads.data, own.writes = writes.text,
    own.program = PROGRAM;
    plan_add_pass(c->plan, own);
}

static void add_stencils(const Caller *c, int level, int first) {
    const Plan *p = c->plan;
    Band stencils = calls_of_kinds(p, first, CARRY_CONCENTRATION, GRADIENT_PHI),
         filtered = calls_of_kinds(p, first, DIVERGENCE, WEIGHTED_LAPLACIAN);
    if (stencils.count)
        add_step(c, level,
                 (Pass){"stencils",
                        PASS_RINGS,
                        .source = "kernels/equations/stencils.cl",
                        label("%s calls pairs carried_speed is_choosing_step", c->arguments.text).text,
                        .function = "stencils",
                        {stencils.first, stencils.count}});
    if (!filtered.count || !plan_macro(p, "FILTER")) return;
    Pass filter = {"filter",
                   PASS_TRANSFORM,
                   .source = "templates/equations/cpu.cl",
                   "twiddles partners gains",
                   "scratch?",
                   .function = "filter_planes",
                   {p->calls.at[filtered.first].result, filtered.count}};
    if (p->gpu_layout) {
        filter.source = "templates/equations/gpu.cl", filter.spread = spread_transforms;
        filter.reach = OVER_FILTERED, filter.rows_per_ring = filtered.count;
    }
    add_step(c, level, filter);
}

static void add_means(const Caller *c, int level, int first) {
    static const char SOURCE[] = "kernels/equations/means.cl";
    Band means = calls_of_kinds(c->plan, first, ZONAL_MEAN, SURFACE_MEAN);
    if (!means.count) return;
    add_step(c, level,
             (Pass){"sums",
                    PASS_RINGS,
                    .source = SOURCE,
                    label("%s calls", c->arguments.text).text,
                    "ring_sums mean_strands",
                    .function = "sum_rings",
                    {means.first, means.count}});
    add_step(c, level,
             (Pass){"means",
                    PASS_RINGS,
                    .source = SOURCE,
                    "calls ring_sums",
                    .function = "spread_means",
                    {means.first, means.count}});
}

static void add_inverses(const Caller *c, int first) {
    Plan *p = c->plan;
    Band inverses = calls_of_kinds(p, first, INVERSE_LAPLACIAN, INVERSE_LAPLACIAN);
    for (int i = inverses.first; i < band_end(inverses); i++)
        add_plane_solve(
            p,
            (Pass){label("%s_call_%d", c->like.name, i - c->first_call + 1).text, .when = c->like.when,
                   .reads = c->arguments.text, c->results.text},
            (PlaneSolve){
                p->calls.at[i].of[0], -1, p->calls.at[i].result, {laplacian_matrix(p->c), 1}, DROPS_MEAN});
}

static void add_level(const Caller *c, int level) {
    OperatorArguments arguments = forcing_arguments(c->formulas, level);
    Label name = label("%s_%d_arguments", c->like.name, level);
    Pass pass = c->like;
    pass.name = name.text, pass.kind = PASS_RINGS, pass.function = pass.writes = c->arguments.text;
    pass.operands[0] = level, pass.operands[1] = arguments.count, pass.operands[2] = arguments.odd;
    plan_add_pass(c->plan, pass);
    int first = c->plan->calls.count;
    add_calls(c, level, arguments);
    free(arguments.nodes);
    add_stencils(c, level, first);
    add_inverses(c, first);
    add_means(c, level, first);
}

// The levels share the planes of the arguments. With coasts, one more tells where the water is.
void add_operators(Plan *p, const Forcing *formulas, Pass like) {
    Caller c = {
        p, formulas, like, label("%s_arguments", like.name), label("%s_results", like.name), p->calls.count};
    int levels =
            plan_define(p, label_in_capitals(label("%s_levels", like.name)).text, forcing_levels(formulas)),
        most = 0;
    Lifetime life = like.when == ON_REQUEST ? FOR_OUTPUT : FOR_STAGE;
    for (int level = 1; level <= levels; level++) {
        OperatorArguments arguments = forcing_arguments(formulas, level);
        most = max_int(most, arguments.count + p->method.coasts);
        free(arguments.nodes);
    }
    plan_define(p, label_in_capitals(c.arguments).text, most);
    plan_add_field(p, (Field){c.arguments.text, AS_PLANES, (size_t)most, life, MIXED_GHOSTS});
    plan_add_field(p, (Field){c.results.text, AS_PLANES, (size_t)formulas->call_count, life});
    for (int level = 1; level <= levels; level++) add_level(&c, level);
}

static void fill_calls(const Content *c) {
    memcpy(c->values, c->plan->calls.at, sizeof(Call) * c->plan->calls.count);
}

static size_t pair_values(const Plan *p, const Part *slab) {
    (void)p;
    return (size_t)PAIR_TABLES * slab->shape.padded_rings;
}

static void fill_pairs(const Content *c) {
    Shape shape = c->part->shape;
    double weights[PAIR_TABLES];
    for (int face = 0; face <= shape.rings; face++) {
        balanced_pairs(c->plan->grid, shape.first_ring + face, weights);
        for (size_t which = 0; which < PAIR_TABLES; which++)
            content_set(c, which * shape.padded_rings + shape.lead + face, weights[which]);
    }
}

static size_t strand_values(const Plan *p, const Part *slab) {
    return (size_t)slab->shape.rings * p->mean_sums * MEAN_STRANDS;
}

// What the operators of the forces and of the outputs share. The dissipation of a smooth tracer goes by
// `carried_speed`: that of the waves, or in a long step the flow's highest.
static void add_tables(Plan *p) {
    if (!p->calls.count) return;
    int kinds = 0;
    FOR_EACH(const Call, call, p->calls) kinds |= 1 << call->kind;
    plan_define(p, "STENCIL_KINDS", kinds & ((1 << INVERSE_LAPLACIAN) - 1));
    plan_add_field(p, (Field){"calls", AS_TABLE, p->calls.count * sizeof(Call) / sizeof(int),
                              .owner = OF_RANK, .is_whole = true, .fill = fill_calls});
    plan_add_field(p, (Field){"pairs", AS_TABLE, .count = pair_values, .fill = fill_pairs});
    plan_add_field(p, (Field){"carried_speed", AS_NUMBER, .number = model_sound_speed(p->method.model, 1)});
    plan_add_wholes(p, "is_choosing_step");
    if (!plan_define(p, "MEAN_SUMS", p->mean_sums)) return;
    plan_add_field(p, (Field){"mean_strands", AS_TABLE, .life = FOR_STAGE, .layering = OF_EACH_LAYER,
                              .count = strand_values});
    plan_add_field(p, (Field){"ring_sums", AS_TABLE, (size_t)p->grid.n_theta * p->mean_sums, FOR_STAGE,
                              .owner = OF_RANK, .layering = OF_EACH_LAYER, .is_gathered = true});
}

const Feature OPERATORS_FEATURE = {"operators", add_tables};
