// The report of a sweep, and the choice between the two reports.
#include "report/report.h"

#include "output/run_folder.h"
#include "plot/sweep_runs.h"
#include "plot/sweep_view.h"
#include "report/html.h"

// More lines than this would make the page heavy.
enum { MOST_LINES = 50 };

static Status add_charts(const cJSON *sweep, Text *body) {
    AUTO(string_list_release) StringList errors = sweep_errors(json_member(sweep, "table"), true);
    Status status = STATUS_OK;
    if (errors.count)
        html_element(body, "h2", label("Errors against %s", json_string(sweep, "against", "")).text);
    text_add(body, "<div class=\"charts\">");
    for (int i = 0; i < 2 * errors.count && status == STATUS_OK; i++) {
        Chart chart;
        if (i % 2 == 0 && !*json_string(sweep, "size", "")) continue;
        sweep_chart(sweep, errors.items[i / 2], i % 2, &chart);
        chart.title = label("%s against %s", errors.items[i / 2], i % 2 ? "cost" : "resolution");
        status = html_chart(body, &chart, label("%s", chart.title.text).text, "");
    }
    text_add(body, "</div>\n");
    return status;
}

static Status add_diagnostics(const char *folder, const cJSON *sweep, Text *body) {
    const char *column = "kinetic_energy";
    if (sweep_column(json_member(sweep, "table"), column) < 0) return STATUS_OK;
    text_add(body, "<h2>Diagnostics</h2>\n<div class=\"charts\">");
    AUTO(chart_release) Chart chart = {0};
    sweep_final_chart(sweep, column, &chart);
    Status status = html_chart(body, &chart, "kinetic energy at the end", "");
    AUTO(sweep_runs_release) SweepRuns runs = sweep_runs_of(folder, sweep);
    if (status == STATUS_OK && runs.folders.count <= MOST_LINES)
        status = sweep_overlay(&runs, column, NULL, 0, NAN, &chart);
    if (status == STATUS_OK && chart.count) status = html_chart(body, &chart, "kinetic energy", "");
    text_add(body, "</div>\n");
    return status;
}

static Status report_of_sweep(const char *folder, const cJSON *sweep) {
    Text body = {0};
    if (pictures_available() == STATUS_OK &&
        (add_charts(sweep, &body) != STATUS_OK || add_diagnostics(folder, sweep, &body) != STATUS_OK))
        html_element(&body, "p", failure_message());
    AUTO_JSON cJSON *digest = sweep_digest(json_member(sweep, "table"));
    html_element(&body, "h2", "Runs");
    html_table(&body, digest);
    text_add(&body, "<details><summary>Every column, and each run's folder</summary>");
    html_table(&body, json_member(sweep, "table"));
    text_add(&body, "</details>\n");
    return html_write(folder, json_string(sweep, "name", ""), json_string(sweep, "description", ""), &body);
}

Status report_write(const char *folder) {
    if (!file_exists(path_in(folder, SWEEP_FILE).text)) return report_of_run(folder);
    AUTO_JSON cJSON *sweep = NULL;
    TRY(json_read(path_in(folder, SWEEP_FILE).text, &sweep));
    return report_of_sweep(folder, sweep);
}
