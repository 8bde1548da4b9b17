// A line in the language of formulas, as MathML.
#pragma once

#include "base/text.h"

// Any text will do, and stays text.
void html_equation(Text *page, const char *line);
