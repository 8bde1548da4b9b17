// What a build without libnetcdf says when asked for it.
#include "output/export.h"

Status export_netcdf(const Store *store, Band frames, const char *path) {
    (void)store, (void)frames, (void)path;
    return FAIL(STATUS_INPUT, NO_NETCDF);
}
