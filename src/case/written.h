// The equations that a case solves, for people to read.
#pragma once

#include "case/case.h"

// One to a line, in the language of formulas and the case's own words. The names that they use follow.
StringList equations_as_text(const Case *c);
