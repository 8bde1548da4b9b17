// An input whose frames lie in several files. Only the first and one other are open at a time.
#pragma once

#include "input/source.h"

// The input must outlive the field.
Status field_of_files(const Input *input, const Request *request, FileField *field);
