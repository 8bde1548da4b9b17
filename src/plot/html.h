// The pieces of a report. Every text is escaped here.
#pragma once

#include "base/json.h"
#include "plot/picture.h"

void html_element(Text *page, const char *tag, const char *text);
// It releases the bytes, which are SVG. `attributes` is markup.
void html_image(Text *page, Text *bytes, const char *description, const char *attributes);
// It releases the chart.
Status html_chart(Text *page, Chart *chart, const char *description, const char *attributes);
// A table from rows of cells, the first of them the header.
void html_table(Text *page, const cJSON *rows);
// Names above their values.
void html_fact(Text *page, const char *name, const char *value);
// It releases the body.
Status html_write(const char *folder, const char *title, const char *description, Text *body);

Status report_of_run(const char *folder);
