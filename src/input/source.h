// What a case reads fields from: a run directory, a NetCDF file or a Zarr store.
#pragma once

#include "input/field.h"

typedef struct {
    bool is_run;
    Store store;
    Dataset dataset;
} Source;

// It must be released whether or not it opens, and after its fields.
Status source_open(const char *path, Source *source);
void source_release(Source *source);
Status source_input(Source *source, const Input *input, const Request *request, FileField *field);
bool source_has_field(const Source *source, const char *name);
Request request_of_start(const Case *c);
// These two choose what a layer of a case starts from: the same layer of a run, or of a file with an axis
// `layer`.
Status source_turn_to(Source *source, const Case *c, int layer);
Request request_in_layer(const Source *source, const Case *c, int layer);

// A field of initial.from. It has no rows if it is not taken.
typedef struct {
    FileField field;
    double factor;  // that makes it the depth, or the southward wind
    bool is_height; // of the surface, so that the depth is this less the bottom
} StartField;

// For FIELD_DENSITY, FIELD_U_THETA and FIELD_U_PHI, of which it takes those in `wanted`.
Status source_start(const Source *source, const Case *c, int layer, FieldSet wanted, StartField *fields);
