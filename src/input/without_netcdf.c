// What a build without libnetcdf says when asked for it.
#include "input/dataset.h"
#include "output/export.h"

Status netcdf_open(Dataset *dataset) {
    (void)dataset;
    return FAIL(STATUS_INPUT, NO_NETCDF);
}
