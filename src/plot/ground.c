#include "plot/ground.h"

#include "base/team.h"
#include "draw/range.h"
#include "output/run_folder.h"
#include "start/start.h"

static Status evaluate(Case *c, Formula formula, Grid grid, double **values) {
    AUTO(setup_release) Setup setup = {0};
    AUTO(sources_release) Sources sources = {0};
    c->is_resumed = c->is_drawn = true;
    setup_begin(&setup, c);
    TRY(start_prepare(&setup, &sources));
    AUTO(flow_formula_release) FlowFormula field = setup_formula(&setup, formula, NULL);
    AUTO(ring_places_release) RingPlaces places = ring_places_new(grid);
    *values = NEW(double, grid_cells(grid));
    for (int ring = 0; ring < grid.n_theta; ring++) {
        const Place *cells = ring_places_at(&places, ring);
        for (int i = 0; i < grid.n_phi; i++)
            (*values)[(size_t)ring * grid.n_phi + i] = flow_formula_at(&field, cells[i]).rho;
    }
    return STATUS_OK;
}

static Status choose_formula(Case *c, const char *text, Formula *formula) {
    Uses inputs = formula_node(c->formulas, c->topography)->uses & USES_INPUTS;
    *formula = c->topography;
    if (text && !*text && inputs) text = formulas_variable_name(c->formulas, __builtin_ctzll(inputs));
    REQUIRE(!text || *text || !formula_is_zero(c->formulas, c->topography), STATUS_INPUT,
            "this run has a flat bottom, so name an input");
    if (!text || !*text) return STATUS_OK;
    TRY(formulas_add(c->formulas, &(cJSON){.type = cJSON_String, .valuestring = (char *)text}, formula));
    REQUIRE(!(formula_node(c->formulas, *formula)->uses & ~USES_PLACE), STATUS_INPUT,
            "must depend on the place alone");
    return STATUS_OK;
}

// One rank draws, while any others wait.
Status ground_of(const char *folder, const char *text, Grid grid, double **values) {
    Case *c = NULL;
    Formula formula;
    bool has_company = team_size() > 1;
    NoticeListener listener = notice_listen(NULL);
    if (has_company) team_work_alone(true);
    Status status = case_reload(path_in(folder, CASE_FILE).text, &c);
    if (status == STATUS_OK) status = choose_formula(c, text, &formula);
    if (status == STATUS_OK) status = evaluate(c, formula, grid, values);
    if (has_company) team_work_alone(false);
    notice_listen(listener);
    case_release(c);
    return status;
}

Status coasts_of(const char *folder, const char *formula, Grid grid, double **values) {
    REQUIRE(ground_of(folder, formula, grid, values) == STATUS_OK && *values, STATUS_INPUT, "--coasts: %s",
            failure_message());
    size_t cells = (size_t)grid_cells(grid);
    Range r = range_of_values(*values, cells);
    // What does not cross 0 clearly, such as a mask or a lone mountain, is drawn at half its height.
    if (fmin(-r.low, r.high) < 1e-3 * (r.high - r.low))
        for (size_t i = 0; i < cells; i++) (*values)[i] -= (r.low + r.high) / 2;
    return STATUS_OK;
}
