// A case's nests, each a run of its own.
#pragma once

#include "case/case.h"

// Collective. Makes the start of each, to any depth, so that none is refused only after its parent has run.
Status nests_check(const Case *c);
