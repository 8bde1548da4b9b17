#include "plot/captions.h"

#include "base/duration.h"
#include "plot/run_view.h"

static const char *spelled(const char *unit) {
    static const char *const spellings[] = {"m s-1",   "m/s",  "s-1",    "1/s",     "m-1 s-1",   "1/(m s)",
                                            "m2 s-1",  "m²/s", "m^2",    "m²",      "(m s-1)^2", "m²/s²",
                                            "(s-1)^2", "1/s²", "degree", "degrees", NULL};
    int index = word_index(unit, spellings);
    return index >= 0 ? spellings[index | 1] : unit;
}

Label label_unit(const char *unit) {
    return *unit ? label(" [%s]", spelled(unit)) : (Label){""};
}

Label label_amount(const Store *store, int field, double amount) {
    const char *unit = store->catalog.of[field].unit.text;
    return label("%g%s%s", amount, *unit ? " " : "", spelled(unit));
}

Label label_quantity(const Store *store, int field, int anomaly) {
    return label_quantity_in(store, field, store->layer, anomaly);
}

Label label_quantity_in(const Store *store, int field, int layer, int anomaly) {
    const FieldInfo *info = &store->catalog.of[field];
    const char *less = anomaly == ANOMALY_REST    ? " above rest"
                       : anomaly == ANOMALY_ZONAL ? " less its zonal mean"
                                                  : "";
    return label_cut(path_of("%s%s%s", catalog_long_name(&store->catalog, field, layer).text, less,
                             label_unit(info->unit.text).text)
                         .text,
                     80);
}

double time_axis(const Store *s, double last, Label *name) {
    double unit = !store_is_in_si(s) || last < HOUR / 10 ? 1 : last > 2 * DAY ? DAY : HOUR;
    *name = label("time%s", !store_is_in_si(s) ? ""
                            : unit == 1        ? " [s]"
                            : unit == HOUR     ? " [hours]"
                                               : " [days]");
    return unit;
}

Label label_frame(const Store *s, int frame) {
    Date start;
    Label time = label_time(store_is_in_si(s), s->times[frame]), when = label("t = %s", time.text);
    double from = store_mean_from(s);
    if (!isnan(from))
        when = label("mean from %s to %s", label_time(store_is_in_si(s), from).text, time.text);
    else if (!isnan(store_span_from(s)))
        when = label("from %s to %s", label_time(store_is_in_si(s), store_span_from(s)).text, time.text);
    else if (store_start_date(s, &start))
        when = label(
            "%s (%s)", when.text,
            label_date(date_at(date_seconds(start, CALENDAR_GREGORIAN) + s->times[frame], CALENDAR_GREGORIAN))
                .text);
    return label("%s, %s", label_cut(s->name, (size_t)min_int(60, 90 - (int)strlen(when.text))).text,
                 when.text);
}

Label spaced(const char *name) {
    Label text = label("%s", name);
    for (char *at = text.text; (at = strchr(at, '_'));) *at = ' ';
    return text;
}

ChartAxis axis_of_parallels(const Store *s) {
    const Surface *surface = s->grid.surface;
    double first = surface_parallel_at(surface, surface_theta_at(surface, 0)),
           last = surface_parallel_at(surface, surface_theta_at(surface, 1));
    if (!surface_has_latitudes(surface) && !s->is_flat)
        return (ChartAxis){label("θ [rad]"), false, {0, surface_span(surface)}};
    return (ChartAxis){label("%s", !s->is_flat         ? "latitude [°]"
                                   : store_is_in_si(s) ? "y [m]"
                                                       : "y"),
                       false,
                       {fmin(first, last), fmax(first, last)}};
}

Label label_parallel(const Surface *surface, double lat) {
    if (surface_is_flat(surface)) return label("along y = %.6g", lat);
    if (!surface_has_latitudes(surface)) return label("along θ = %.4g°", fabs(lat));
    return label("along %.4g°%s", fabs(lat), lat > 0 ? "N" : lat < 0 ? "S" : "");
}
