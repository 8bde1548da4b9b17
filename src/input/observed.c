#include "input/observed.h"

#include "input/time_table.h"

static Status read_table(const Case *c, int probe, Observations *o) {
    const Observed *own = &c->output.observed[probe];
    Request request = {.time.kind = CHOICE_ALL,
                       NAN,
                       label("output.observed.%s.", c->output.probes.at[probe].name),
                       .select = &(Selection){0}};
    AUTO(file_field_release) FileField field = {0};
    TRY(field_of_table(own->file, own->variable, &request, &field));
    const FrameTimes *frames = &field.slice.frames;
    REQUIRE(!frames->has_dates || c->start_date.kind, STATUS_INPUT,
            "%s has dates, so the case needs time.start_date", own->file);
    double origin = frames->has_dates ? date_seconds(c->start_date.date, frames->calendar) - frames->zero : 0;
    *o = (Observations){NEW(double, frames->count), NEW(double, frames->count), frames->count};
    for (int i = 0; i < o->count; i++) {
        o->times[i] = frames->values[i] - origin;
        field.turn_to(field.data.context, i);
        TRY(field.data.read_row(field.data.context, 0, &o->values[i]));
    }
    if (o->times[0] > c->end || o->times[o->count - 1] < 0)
        notice(NOTICE_WARNING, "output.observed.%s: %s has no time within the run",
               c->output.probes.at[probe].name, own->file);
    return STATUS_OK;
}

Status observations_read(const Case *c, int probe, Observations *o) {
    *o = (Observations){0};
    REQUIRE(!c->output.observed[probe].file || read_table(c, probe, o) == STATUS_OK, STATUS_INPUT,
            "output.observed.%s: %s", c->output.probes.at[probe].name, failure_message());
    return STATUS_OK;
}

void observations_release(Observations *o) {
    free(o->times), free(o->values);
}
