#include "start/run_fields.h"

#include "input/cut.h"
#include "input/stored.h"

Status cut_from_run(const Store *store, const Request *request, FileField *field) {
    REQUIRE(field_cut(field, request) == STATUS_OK, STATUS_INPUT, "%s %s", store->path.text,
            failure_message());
    return STATUS_OK;
}

Status cut_from_sea(const Store *store, const Request *request, OverLand how, FileField *field) {
    TRY(cut_from_run(store, request, field));
    if (!store_has_land(store) || grids_coincide(store->grid, request->grid)) return STATUS_OK;
    FileField depth;
    field_of_frame(store, FIELD_DENSITY, field->frame, &depth);
    Status status = cut_from_run(store, request, &depth);
    continue_over_land(field, how, &depth, json_number(store->attributes, "dry_depth", 0));
    return status;
}
