// What a build without libnetcdf says when asked for it.
#include "output/export.h"
#include "output/import.h"

static Status missing(void) {
    return FAIL(
        STATUS_INPUT,
        "this build of vlbm has no NetCDF: install libnetcdf-dev, and build again with -Dnetcdf=enabled");
}

Status export_netcdf(const Store *store, Band frames, const char *path) {
    (void)store, (void)frames, (void)path;
    return missing();
}

Status import_netcdf(const Case *c, Planes *flow, bool *has_density) {
    (void)c, (void)flow;
    *has_density = false;
    return missing();
}
