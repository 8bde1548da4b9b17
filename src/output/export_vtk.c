// A ParaView collection, and a folder with one polygon surface for each time. The points are the cells'
// centres, and a polygon closes each pole.
#include "output/export.h"

enum { LEAST_COLUMNS = 3, REVOLVED_COLUMNS = 96 };

// The arrays follow the XML in the order that it names them, each after its length.
typedef struct {
    FILE *out;
    const Store *store;
    const Frame *frame;
    Grid mesh;
    size_t points, quads, polygons, corners, offset;
} Polygons;

static void name_array(Polygons *s, const char *type, const char *name, int components, size_t count) {
    fprintf(
        s->out,
        "<DataArray type=\"%s\" Name=\"%s\" NumberOfComponents=\"%d\" format=\"appended\" offset=\"%zu\"/>\n",
        type, name, components, s->offset);
    s->offset += 8 * (1 + count * (size_t)components);
}

// The velocity of each layer that has both its components, as a vector in space.
#define FOR_VELOCITIES(layer, s)                                                                             \
    for (int(layer) = 0; (layer) < MOST_LAYERS; (layer)++)                                                   \
        if ((s)->frame->fields[layer][FIELD_U_THETA] && (s)->frame->fields[layer][FIELD_U_PHI])

static Label velocity_name(const Polygons *s, int layer) {
    return label(s->store->catalog.layers ? "velocity_%d" : "velocity", layer + 1);
}

static void write_head(Polygons *s, double time) {
    Label vectors = {""};
    FOR_VELOCITIES(layer, s)
    if (!*vectors.text) vectors = label(" Vectors=\"%s\"", velocity_name(s, layer).text);
    fprintf(s->out,
            "<?xml version=\"1.0\"?>\n<VTKFile type=\"PolyData\" version=\"1.0\" byte_order=\"LittleEndian\" "
            "header_type=\"UInt64\">\n"
            "<PolyData>\n<FieldData><DataArray type=\"Float64\" Name=\"TimeValue\" NumberOfTuples=\"1\" "
            "format=\"ascii\">%s</DataArray></FieldData>\n"
            "<Piece NumberOfPoints=\"%zu\" NumberOfPolys=\"%zu\">\n<PointData%s>\n",
            label_exact(time).text, s->points, s->polygons, vectors.text);
    FOR_STORED(layer, field, s->store)
    name_array(s, "Float64", catalog_name(&s->store->catalog, field, layer).text, 1, s->points);
    FOR_VELOCITIES(layer, s) name_array(s, "Float64", velocity_name(s, layer).text, 3, s->points);
    fputs("</PointData>\n<Points>\n", s->out);
    name_array(s, "Float64", "position", 3, s->points);
    fputs("</Points>\n<Polys>\n", s->out);
    name_array(s, "Int64", "connectivity", 1, s->corners);
    name_array(s, "Int64", "offsets", 1, s->polygons);
    fputs("</Polys>\n</Piece>\n</PolyData>\n<AppendedData encoding=\"raw\">_", s->out);
}

static void put_whole(const Polygons *s, size_t value) {
    fwrite(&(uint64_t){value}, sizeof(uint64_t), 1, s->out);
}

static double value_at(const Polygons *s, int layer, int field, size_t point) {
    size_t n = (size_t)s->store->grid.n_phi, columns = (size_t)s->mesh.n_phi;
    return s->frame->fields[layer][field][point / columns * n + point % columns * n / columns];
}

// The velocity of a layer, or for -1 the places.
static void write_vectors(const Polygons *s, int layer) {
    put_whole(s, s->points * sizeof(Vector));
    AUTO(ring_places_release) RingPlaces places = ring_places_new(s->mesh);
    size_t point = 0;
    for (int ring = 0; ring < s->mesh.n_theta; ring++) {
        const Place *cells = ring_places_at(&places, ring);
        for (int i = 0; i < s->mesh.n_phi; i++, point++) {
            Vector v = place_position(cells[i]);
            v = layer >= 0 ? tangent_to_vector(cells[i], (Tangent){value_at(s, layer, FIELD_U_THETA, point),
                                                                   value_at(s, layer, FIELD_U_PHI, point)})
                           : (Vector){s->store->radius * v.x, s->store->radius * v.y, s->store->radius * v.z};
            fwrite(&v, sizeof v, 1, s->out);
        }
    }
}

// Corners go anticlockwise seen from outside.
static void write_polygons(const Polygons *s) {
    size_t n = (size_t)s->mesh.n_phi, quads = s->quads;
    put_whole(s, 8 * s->corners);
    for (size_t quad = 0; quad < quads; quad++) {
        size_t at = surface_goes_round(s->mesh.surface) ? quad : quad + quad / (n - 1),
               east = at / n * n + (at + 1) % n, corners[4] = {at, at + n, east + n, east};
        for (int k = 0; k < 4; k++) put_whole(s, corners[k] % s->points);
    }
    for (int last = 0; last < 2; last++)
        for (size_t i = 0; i < n && surface_end(s->mesh.surface, last) == END_POLE; i++)
            put_whole(s, last ? s->points - 1 - i : i);
    put_whole(s, 8 * s->polygons);
    for (size_t i = 1; i <= s->polygons; i++) put_whole(s, i <= quads ? 4 * i : 4 * quads + (i - quads) * n);
}

static Status write_surface(const Store *store, const Frame *frame, double time, const char *path) {
    Polygons s = {NULL,
                  store,
                  frame,
                  {store->grid.n_theta,
                   store->grid.n_phi < LEAST_COLUMNS ? REVOLVED_COLUMNS : store->grid.n_phi,
                   store->grid.surface}};
    size_t n = (size_t)s.mesh.n_phi;
    s.points = n * (size_t)s.mesh.n_theta;
    s.polygons = s.quads = surface_goes_round(s.mesh.surface)
                               ? s.points - (surface_is_loop(s.mesh.surface) ? 0 : n)
                               : (n - 1) * (size_t)(s.mesh.n_theta - 1);
    for (int last = 0; last < 2; last++) s.polygons += surface_end(s.mesh.surface, last) == END_POLE;
    s.corners = 4 * s.quads + (s.polygons - s.quads) * n;
    TRY(draft_open(path, &s.out));
    write_head(&s, time);
    FOR_STORED(layer, field, store) {
        put_whole(&s, s.points * sizeof(double));
        for (size_t point = 0; point < s.points; point++)
            fwrite(&(double){value_at(&s, layer, field, point)}, sizeof(double), 1, s.out);
    }
    FOR_VELOCITIES(layer, &s) write_vectors(&s, layer);
    write_vectors(&s, -1);
    write_polygons(&s);
    fputs("\n</AppendedData>\n</VTKFile>\n", s.out);
    return draft_close(path, s.out, STATUS_OK);
}

Status export_vtk(const Store *store, Band frames, const char *path) {
    Path folder = path_of("%.*s_vtk", (int)(strlen(path) - strlen(".pvd")), path);
    TRY(folder_make(folder.text));
    AUTO(frame_release) Frame frame = {0};
    AUTO(text_release) Text list = {0};
    text_add(&list, "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">\n<Collection>\n");
    for (int index = frames.first; index < band_end(frames); index++) {
        TRY(frame_read(store, index, &frame));
        TRY(write_surface(store, &frame, store->times[index],
                          path_of("%s/%04d.vtp", folder.text, index).text));
        text_add(&list, "<DataSet timestep=\"%s\" file=\"", label_exact(store->times[index]).text);
        text_add_html(&list, path_name(folder.text));
        text_add(&list, "/%04d.vtp\"/>\n", index);
    }
    text_add(&list, "</Collection>\n</VTKFile>\n");
    return file_replace(path, list.data, list.length);
}
