// Units as files spell them. UDUNITS finds a meaning for almost any text: mb is a millibarn to it, ms-1 is
// per millisecond, and degree Celsius is an angle times a temperature.
#pragma once

#include "base/text.h"

// As UDUNITS must be given it; or empty if the text cannot be trusted to mean what UDUNITS would make of it.
Label unit_respelled(const char *text);
