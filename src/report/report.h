// report.html: one page that holds its own pictures. A build without cairo leaves them out.
#pragma once

#include "base/status.h"

// For the run or the sweep in a folder.
Status report_write(const char *folder);
