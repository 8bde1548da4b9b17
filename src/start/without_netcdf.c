// What a build without libnetcdf says when asked for it.
#include "output/export.h"
#include "start/import.h"

Status import_netcdf(const Case *c, Planes *flow, bool *has_density) {
    (void)c, (void)flow;
    *has_density = false;
    return FAIL(STATUS_INPUT, NO_NETCDF);
}
