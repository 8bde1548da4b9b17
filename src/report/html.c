#include "report/html.h"

#include "base/embedded.h"
#include "config.h"
#include "output/run_folder.h"

void html_element(Text *page, const char *tag, const char *text) {
    text_add(page, "<%s>", tag);
    text_add_html(page, text);
    text_add(page, "</%s>\n", tag);
}

void html_image(Text *page, Text *bytes, const char *description, const char *attributes) {
    text_add(page, "<img %s alt=\"", attributes);
    text_add_html(page, description);
    text_add(page, "\" src=\"data:image/svg+xml;base64,");
    text_add_base64(page, bytes->data, bytes->length);
    text_add(page, "\">\n");
    text_release(bytes);
}

Status html_chart(Text *page, Chart *chart, const char *description, const char *attributes) {
    Text bytes = {0};
    Status status = draw_chart(chart, (Page){FORMAT_SVG, .is_light = true}, &bytes);
    html_image(page, &bytes, description, attributes);
    chart_release(chart);
    return status;
}

void html_table(Text *page, const cJSON *rows) {
    text_add(page, "<div class=\"wide\"><table>\n");
    for (const cJSON *row = rows ? rows->child : NULL; row; row = row->next) {
        text_add(page, "<tr>");
        for (const cJSON *cell = row->child; cell; cell = cell->next) {
            Label number = cJSON_IsNumber(cell) && isfinite(cell->valuedouble)
                               ? label("%.4g", cell->valuedouble)
                               : (Label){""};
            html_element(page, row == rows->child ? "th" : "td",
                         cJSON_IsString(cell) ? cell->valuestring : number.text);
        }
        text_add(page, "</tr>\n");
    }
    text_add(page, "</table></div>\n");
}

void html_fact(Text *page, const char *name, const char *value) {
    text_add(page, "<div>");
    html_element(page, "dt", name);
    html_element(page, "dd", value);
    text_add(page, "</div>");
}

Status html_write(const char *folder, const char *title, const char *description, Text *body) {
    Text safe_title = {0}, safe_description = {0}, page = {0};
    text_add_html(&safe_title, title);
    text_add_html(&safe_description, description);
    if (pictures_available() != STATUS_OK) html_element(body, "p", failure_message());
    text_add_template(&page, embedded_text("templates/data/report.html"),
                      (const char *const[]){"title", text_string(&safe_title), "description",
                                            text_string(&safe_description), "body", text_string(body),
                                            "version", VLBM_VERSION, NULL});
    Status status = file_replace(path_in(folder, REPORT_FILE).text, page.data, page.length);
    Text *texts[] = {&safe_title, &safe_description, &page, body};
    for (int i = 0; i < COUNT(texts); i++) text_release(texts[i]);
    return status;
}
