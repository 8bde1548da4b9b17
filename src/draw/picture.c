#include "draw/picture.h"

Series *chart_add(Chart *chart, Label name, int style, int colour) {
    chart->series = reallocate(chart->series, (size_t)chart->count + 1, sizeof(Series));
    chart->series[chart->count] = (Series){name, style, colour};
    return &chart->series[chart->count++];
}

void series_add(Series *s, double x, double y) {
    if ((s->count & (s->count - 1)) == 0)
        s->points = reallocate(s->points, 2 * (size_t)max_int(1, s->count), sizeof(Point));
    s->points[s->count++] = (Point){x, y};
}

void series_add_in_order(Series *s, double x, double y) {
    series_add(s, x, y);
    for (Point *p = s->points + s->count - 1; p > s->points && p[-1].x > x; p--) {
        p[0] = p[-1];
        p[-1] = (Point){x, y};
    }
}

void chart_release(Chart *chart) {
    for (int i = 0; i < chart->count; i++) free(chart->series[i].points);
    free(chart->series);
    *chart = (Chart){0};
}
