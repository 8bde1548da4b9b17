// Finding the density and the wind in a user's NetCDF file.
#include "start/import.h"
#include "start/netcdf_variable.h"

#include <netcdf.h>
#include <string.h>

// Names and CF standard names, the likeliest first.
static const char *const DENSITIES[] = {"rho", "density", "air_density", "sea_water_density", NULL};
static const char *const DEPTHS[] = {"h", "depth", "thickness", "sea_floor_depth_below_sea_surface", NULL};
static const char *const EASTWARD[] = {
    "u_phi", "u", "eastward_wind", "eastward_sea_water_velocity", "ua", "uwnd", "uo", "u10", NULL};
static const char *const NORTHWARD[] = {
    "u_theta", "v", "northward_wind", "northward_sea_water_velocity", "va", "vwnd", "vo", "v10", NULL};

typedef struct {
    const Case *c;
    int file;
    StringList names; // of the variables, by their ids
} Source;

static int usual_variable(const Source *s, const char *const *usual) {
    for (; *usual; usual++) {
        const char *const one[] = {*usual, NULL};
        for (int id = 0; id < s->names.count; id++)
            if (word_index(s->names.items[id], one) == 0 ||
                word_index(netcdf_text(s->file, id, "standard_name").text, one) == 0)
                return id;
    }
    return -1;
}

static Status no_variable(const Source *s, const char *given, const char *key) {
    Text list = {0};
    if (s->names.count) text_add_choices(&list, (const char *const *)s->names.items);
    failure_set("%s has no variable '%s'; set initial.from_variables.%s to %s", s->c->initial.from,
                given ? given : key, key, text_string(&list));
    text_release(&list);
    return STATUS_INPUT;
}

static Status import_variable(const Source *s, int which, Planes *flow, bool *found) {
    static const int planes[SOURCE_COUNT] = {FLOW_DENSITY, FLOW_U_PHI, FLOW_U_THETA};
    const Case *c = s->c;
    const char *const *usual[SOURCE_COUNT] = {case_is_shallow(c) ? DEPTHS : DENSITIES, EASTWARD, NORTHWARD};
    const char *given = c->initial.variables[which];
    int id = given ? string_list_find(&s->names, given) : usual_variable(s, usual[which]);
    *found = id >= 0;
    if (!*found && !given && which == SOURCE_DENSITY && !case_is_shallow(c)) {
        notice(NOTICE_WARNING, "initial.from: the file has no density, so it is 1; see "
                               "initial.from_variables.rho and initial.rho");
        return STATUS_OK;
    }
    if (!*found) return no_variable(s, given, usual[which][which != SOURCE_DENSITY]);
    double *values = planes_row(flow, planes[which], flow->band.first);
    Status status = netcdf_resample(s->file, id, c->initial.from_time, which != SOURCE_DENSITY, flow->grid,
                                    flow->band, values);
    REQUIRE(status == STATUS_OK, status, "the variable '%s' of %s %s", s->names.items[id], c->initial.from,
            failure_message());
    if (which == SOURCE_NORTH && strcmp(s->names.items[id], NORTHWARD[0]) != 0)
        for (size_t i = 0; i < (size_t)flow->band.count * flow->grid.n_phi; i++) values[i] = -values[i];
    return STATUS_OK;
}

Status import_netcdf(const Case *c, Planes *flow, bool *has_density) {
    Source s = {c};
    int error = nc_open(path_absolute(c->initial.from).text, NC_NOWRITE, &s.file);
    REQUIRE(error == NC_NOERR, STATUS_INPUT, "cannot read %s as a NetCDF file: %s", c->initial.from,
            nc_strerror(error));
    char name[NC_MAX_NAME + 1];
    while (nc_inq_varname(s.file, s.names.count, name) == NC_NOERR) string_list_add(&s.names, name);
    *has_density = false;
    Status status = c->initial.density ? STATUS_OK : import_variable(&s, SOURCE_DENSITY, flow, has_density);
    for (int which = SOURCE_EAST; which < SOURCE_COUNT && status == STATUS_OK; which++)
        status = import_variable(&s, which, flow, &(bool){false});
    string_list_release(&s.names);
    nc_close(s.file);
    return status;
}
