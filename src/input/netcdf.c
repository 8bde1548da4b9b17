// A dataset from a NetCDF file.
#include "base/util.h"
#include "input/classic.h"
#include "input/dataset.h"

#include <netcdf.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_ATTRIBUTE = 4096 };

// The library is not for two threads at once, so this is held while a file is open.
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static cJSON *attribute_value(int file, int id, const char *name) {
    nc_type type;
    size_t length;
    if (nc_inq_att(file, id, name, &type, &length) != NC_NOERR || length > LONGEST_ATTRIBUTE) return NULL;
    cJSON *value = NULL;
    char *string = NULL;
    double *room = NEW(double, length + 1);
    if (type == NC_CHAR && nc_get_att_text(file, id, name, (char *)room) == NC_NOERR) {
        // Fortran pads its texts.
        for (char *end = strchr((char *)room, '\0'); end > (char *)room && end[-1] == ' ';) *--end = '\0';
        value = cJSON_CreateString((char *)room);
    } else if (type == NC_STRING && length == 1 && nc_get_att_string(file, id, name, &string) == NC_NOERR) {
        value = cJSON_CreateString(string ? string : "");
        nc_free_string(1, &string);
    } else if (nc_get_att_double(file, id, name, room) == NC_NOERR) {
        value = cJSON_CreateDoubleArray(room, (int)length);
    }
    free(room);
    return value;
}

static void take_type(Array *a, nc_type type) {
    // Bytes have no value to spare for the unwritten.
    static const struct {
        nc_type type;
        char kind;
        int bytes;
        double unwritten;
    } types[] = {
        {NC_BYTE, 'i', 1, NAN},
        {NC_UBYTE, 'u', 1, NAN},
        {NC_SHORT, 'i', 2, NC_FILL_SHORT},
        {NC_USHORT, 'u', 2, NC_FILL_USHORT},
        {NC_INT, 'i', 4, NC_FILL_INT},
        {NC_UINT, 'u', 4, NC_FILL_UINT},
        {NC_INT64, 'i', 8, (double)NC_FILL_INT64},
        {NC_UINT64, 'u', 8, (double)NC_FILL_UINT64},
        {NC_FLOAT, 'f', 4, NC_FILL_FLOAT},
        {NC_DOUBLE, 'f', 8, NC_FILL_DOUBLE},
    };
    for (int i = 0; i < COUNT(types); i++) {
        if (types[i].type != type) continue;
        a->kind = types[i].kind;
        a->bytes = types[i].bytes;
        a->unwritten = json_member(a->attributes, "_FillValue") ? NAN : types[i].unwritten;
    }
}

static int take_array(Dataset *d, int id) {
    char name[NC_MAX_NAME + 1];
    int rank, attributes, dimensions[MOST_RANK];
    nc_type type;
    int error = nc_inq_var(d->file, id, name, &type, &rank, NULL, &attributes);
    if (error != NC_NOERR) return error;
    Array *a = dataset_add(d, name);
    a->attributes = cJSON_CreateObject();
    for (int i = 0; i < attributes && nc_inq_attname(d->file, id, i, name) == NC_NOERR; i++) {
        cJSON *value = attribute_value(d->file, id, name);
        if (value) cJSON_AddItemToObject(a->attributes, name, value);
    }
    if (rank > MOST_RANK) return NC_NOERR;
    take_type(a, type);
    error = nc_inq_vardimid(d->file, id, dimensions);
    for (; a->rank < rank && error == NC_NOERR; a->rank++) {
        error = nc_inq_dim(d->file, dimensions[a->rank], name, &a->shape[a->rank]);
        a->dimensions[a->rank] = label("%s", name);
    }
    return error;
}

static Status read_box(const Dataset *d, const Array *a, const size_t *start, const size_t *count,
                       double *values) {
    int error = nc_get_vara_double(d->file, (int)(a - d->arrays), start, count, values);
    REQUIRE(error == NC_NOERR, STATUS_INPUT, "cannot be read: %s", nc_strerror(error));
    return STATUS_OK;
}

static void close_file(Dataset *d) {
    if (d->read) nc_close(d->file);
    pthread_mutex_unlock(&lock);
}

// By its first bytes.
static const char *likely_cause(const char *path) {
    static const char *const kinds[][2] = {
        {"\211HDF", "it is cut short or damaged, so download or copy it again"},
        {"GRIB", "it is a GRIB file, which 'cdo -f nc copy IN OUT.nc' converts"},
        {"PK", "it is a zip archive, so unpack it first"},
        {"\037\213", "it is compressed by gzip, so unpack it first"},
        {"<", "it is a web page, as a failed download leaves"},
    };
    char start[5] = "";
    FILE *stream = fopen(path, "rb");
    bool is_empty = stream && !fread(start, 1, sizeof start - 1, stream);
    if (stream) fclose(stream);
    for (int i = 0; i < COUNT(kinds); i++)
        if (strncmp(start, kinds[i][0], strlen(kinds[i][0])) == 0) return kinds[i][1];
    return is_empty ? "it is empty" : NULL;
}

Status netcdf_open(Dataset *d) {
    if (classic_check_length(d->path.text) != STATUS_OK) return STATUS_INPUT;
    pthread_mutex_lock(&lock);
    d->close = close_file;
    int count = 0, error = nc_open(path_absolute(d->path.text).text, NC_NOWRITE, &d->file);
    if (error == NC_NOERR) {
        d->read = read_box;
        error = nc_inq_nvars(d->file, &count);
    }
    for (int id = 0; id < count && error == NC_NOERR; id++) error = take_array(d, id);
    const char *cause = error == NC_NOERR ? NULL : likely_cause(d->path.text);
    REQUIRE(error == NC_NOERR, STATUS_INPUT, "cannot read %s as a NetCDF file: %s", d->path.text,
            cause ? cause : nc_strerror(error));
    return STATUS_OK;
}
