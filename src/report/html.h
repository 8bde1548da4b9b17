// The pieces of a report. Every text is escaped here.
#pragma once

#include "base/json.h"
#include "draw/picture.h"

void html_element(Text *page, const char *tag, const char *text);
// Adds an SVG picture, and releases its bytes. `attributes` is markup, and is not escaped.
void html_image(Text *page, Text *bytes, const char *description, const char *attributes);
// Adds a chart, and releases it.
Status html_chart(Text *page, Chart *chart, const char *description, const char *attributes);
// A table from rows of cells, the first of them the header.
void html_table(Text *page, const cJSON *rows);
// Names above their values.
void html_fact(Text *page, const char *name, const char *value);
// Writes the report's page, and releases the body.
Status html_write(const char *folder, const char *title, const char *description, Text *body);

Status report_of_run(const char *folder);
