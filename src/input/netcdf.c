// A dataset from a NetCDF file.
#include "input/classic.h"
#include "input/dataset.h"

#include <dlfcn.h>
#include <errno.h>
#include <netcdf.h>
#include <pthread.h>
#include <sys/file.h>

enum { LONGEST_ATTRIBUTE = 4096, DEEPEST_GROUP = 16 };

// libnetcdf cannot be used by two threads at once, so this is held during each use.
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static cJSON *attribute_value(int file, int id, const char *name) {
    nc_type type;
    size_t length;
    if (nc_inq_att(file, id, name, &type, &length) != NC_NOERR || length > LONGEST_ATTRIBUTE) return NULL;
    cJSON *value = NULL;
    char *string = NULL;
    AUTO_FREE double *room = NEW(double, length + 1);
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

// A variable's name with the path of its group, which has no slash at its start.
static Path whole_name(int group, const char *name) {
    size_t length = 0;
    Path path = {""};
    if (nc_inq_grpname_len(group, &length) == NC_NOERR && length < sizeof path.text)
        nc_inq_grpname_full(group, NULL, path.text);
    return strlen(path.text) > 1 ? path_of("%s/%s", path.text + 1, name) : path_of("%s", name);
}

// A dimension belongs to the highest group that sees it.
static int take_dimension(int group, int id, Array *a) {
    char name[NC_MAX_NAME + 1];
    int error = nc_inq_dim(group, id, name, &a->shape[a->rank]), parent, same;
    while (error == NC_NOERR && nc_inq_grp_parent(group, &parent) == NC_NOERR &&
           nc_inq_dimid(parent, name, &same) == NC_NOERR && same == id)
        group = parent;
    if (error == NC_NOERR) a->dimensions[a->rank++] = label("%s", whole_name(group, name).text);
    return error;
}

static int take_array(Dataset *d, int group, int id) {
    char name[NC_MAX_NAME + 1];
    int rank, attributes, dimensions[MOST_RANK];
    nc_type type, of_attribute;
    int error = nc_inq_var(group, id, name, &type, &rank, NULL, &attributes);
    if (error != NC_NOERR) return error;
    Array *a = dataset_add(d, whole_name(group, name).text);
    a->group = group;
    a->id = id;
    a->attributes = cJSON_CreateObject();
    for (int i = 0; i < attributes && nc_inq_attname(group, id, i, name) == NC_NOERR; i++) {
        cJSON *value = attribute_value(group, id, name);
        if (value) cJSON_AddItemToObject(a->attributes, name, value);
        if (strncmp(name, "valid_", 6) == 0 && nc_inq_atttype(group, id, name, &of_attribute) == NC_NOERR)
            a->has_packed_range = of_attribute == type;
    }
    if (rank > MOST_RANK) return NC_NOERR;
    take_type(a, type);
    error = nc_inq_vardimid(group, id, dimensions);
    while (a->rank < rank && error == NC_NOERR) error = take_dimension(group, dimensions[a->rank], a);
    return error;
}

static int take_group(Dataset *d, int group, int depth) {
    int count = 0, error = nc_inq_nvars(group, &count);
    for (int id = 0; id < count && error == NC_NOERR; id++) error = take_array(d, group, id);
    if (error != NC_NOERR || depth == DEEPEST_GROUP || nc_inq_grps(group, &count, NULL) != NC_NOERR)
        return error;
    AUTO_FREE int *groups = NEW(int, count + 1);
    error = nc_inq_grps(group, NULL, groups);
    for (int i = 0; i < count && error == NC_NOERR; i++) error = take_group(d, groups[i], depth + 1);
    return error;
}

// Fits the library's cache to the chunks that one frame lies in. At its default size it would fill up with
// frames that are past.
static void fit_cache(const Array *a) {
    size_t chunks[MOST_RANK], size, slots;
    int storage;
    float preemption;
    if (a->rank < 3 || nc_inq_var_chunking(a->group, a->id, &storage, chunks) != NC_NOERR ||
        storage != NC_CHUNKED ||
        nc_get_var_chunk_cache(a->group, a->id, &size, &slots, &preemption) != NC_NOERR)
        return;
    double bytes = a->bytes;
    for (int i = 0; i < a->rank; i++) bytes *= (double)(chunks[i] + (i < a->rank - 2 ? 0 : a->shape[i]));
    if (bytes < (double)size) nc_set_var_chunk_cache(a->group, a->id, (size_t)bytes, slots, preemption);
}

static Status read_box(const Dataset *d, const Array *a, const size_t *start, const size_t *count,
                       double *values) {
    (void)d;
    pthread_mutex_lock(&lock);
    fit_cache(a);
    int error = nc_get_vara_double(a->group, a->id, start, count, values);
    pthread_mutex_unlock(&lock);
    REQUIRE(error == NC_NOERR, STATUS_INPUT, "cannot be read: %s", nc_strerror(error));
    return STATUS_OK;
}

// HDF5 prints a trace of each error, also of those that NetCDF expects, on every thread but the first that
// used it. NetCDF's interface cannot turn that off, and HDF5 is not linked here by name.
static void silence_hdf5(void) {
    int (*set_printer)(int64_t stack, void *printer, void *context);
    *(void **)&set_printer = dlsym(RTLD_DEFAULT, "H5Eset_auto2");
    if (set_printer) set_printer(0, NULL, NULL);
}

static void close_file(Dataset *d) {
    pthread_mutex_lock(&lock);
    if (d->read) nc_close(d->file);
    pthread_mutex_unlock(&lock);
}

// Guesses why a file does not open, from its lock or its first bytes.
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
    bool is_locked = stream && flock(fileno(stream), LOCK_SH | LOCK_NB) != 0 && errno == EWOULDBLOCK;
    if (stream) fclose(stream);
    if (is_locked)
        return "it is locked by a program that has it open for writing, so close it there, or copy it";
    for (int i = 0; i < COUNT(kinds); i++)
        if (strncmp(start, kinds[i][0], strlen(kinds[i][0])) == 0) return kinds[i][1];
    return is_empty ? "it is empty" : NULL;
}

Status netcdf_open(Dataset *d) {
    if (classic_check_length(d->path.text) != STATUS_OK) return STATUS_INPUT;
    pthread_mutex_lock(&lock);
    d->close = close_file;
    silence_hdf5();
    int error = nc_open(path_absolute(d->path.text).text, NC_NOWRITE, &d->file);
    if (error == NC_NOERR) {
        d->read = read_box;
        error = take_group(d, d->file, 0);
    }
    pthread_mutex_unlock(&lock);
    const char *cause = error == NC_NOERR ? NULL : likely_cause(d->path.text);
    REQUIRE(error == NC_NOERR, STATUS_INPUT, "cannot read %s as a NetCDF file: %s", d->path.text,
            cause ? cause : nc_strerror(error));
    return STATUS_OK;
}
