#include "case/written.h"

#include "formula/graph.h"

enum { LONGEST_FORMULA = 600, MOST_DEFINES = 40 };

typedef struct {
    const Case *c;
    StringList lines;
    Text line;
    bool has_terms; // on the right of the line in hand
    Text own_words; // all the case's formulas that have been written
} Page;

// With an entry for each layer.
static void write_list(const cJSON *list, Text *room) {
    for (const cJSON *own = list->child; own; own = own->next)
        text_add(room, "%s%s", own == list->child ? "by_layer(" : ", ",
                 cJSON_IsString(own) ? own->valuestring : label_exact(own->valuedouble).text);
    text_add(room, ")");
}

// As the case has it, on one line; or NULL if it is missing or 0. It lies in `room`.
static const char *as_written(Page *p, const cJSON *item, Text *room) {
    if (cJSON_IsNumber(item) && item->valuedouble != 0)
        text_add(room, "%s", label_exact(item->valuedouble).text);
    if (cJSON_IsString(item) && strcmp(item->valuestring, "0") != 0) text_add(room, "%s", item->valuestring);
    if (cJSON_IsArray(item)) write_list(item, room);
    if (!room->length) return NULL;
    text_add(&p->own_words, " %s", room->data);
    for (char *at = room->data; *at; at++)
        *at = (unsigned char)*at < ' ' || (unsigned char)*at > '~' ? ' ' : *at;
    if (room->length > LONGEST_FORMULA) room->length = LONGEST_FORMULA, text_add(room, " ...");
    return room->data;
}

static void end_line(Page *p, bool is_equation) {
    if (is_equation && !p->has_terms) text_add(&p->line, " 0");
    string_list_add(&p->lines, p->line.data);
    text_release(&p->line);
    p->has_terms = false;
}

static void add_term(Page *p, const char *term) {
    bool is_negative = *term == '-';
    text_add(&p->line, "%s%s",
             !p->has_terms ? " "
             : is_negative ? " - "
                           : " + ",
             term + (p->has_terms && is_negative));
    p->has_terms = true;
}

static bool is_one_factor(const char *text) {
    char *end;
    strtod(text, &end);
    return !*end || strncmp(text, "by_layer(", strlen("by_layer(")) == 0 || !text[*text == '-'] ||
           !strpbrk(text + (*text == '-'), "+-?<>=|&");
}

// A formula of the case between a sign and the rest of a product, if it is there.
static void add_product(Page *p, const char *sign, const cJSON *factor, const char *rest) {
    AUTO(text_release) Text room = {0}, term = {0};
    const char *text = as_written(p, factor, &room);
    if (!text) return;
    bool is_bare = *rest ? is_one_factor(text) && !(*sign && *text == '-') : !strpbrk(text, "?<>=|&");
    text_add(&term, is_bare ? "%s%s%s" : "%s(%s)%s", sign, text, rest);
    add_term(p, term.data);
}

static void add_definition(Page *p, const char *name, const cJSON *formula, const char *remark) {
    AUTO(text_release) Text room = {0};
    const char *text = as_written(p, formula, &room);
    text_add(&p->line, "%s = %s%s", name, text ? text : "0", remark);
    end_line(p, false);
}

static void add_powers(Page *p, const cJSON *powers, const char *of) {
    static const char *const names[POWER_COUNT] = {"lap", "lap^2", "lap^3"};
    for (int i = 0; i < cJSON_GetArraySize(powers); i++) {
        AUTO(text_release) Text rest = {0};
        text_add(&rest, "*%s(%s)", names[i], of);
        add_product(p, "", cJSON_GetArrayItem(powers, i), rest.data);
    }
}

static const char *density_of(const Case *c) {
    return case_is_shallow(c) ? "h" : "rho";
}

static bool has_acceleration(const cJSON *forcing) {
    for (const cJSON *key = forcing ? forcing->child : NULL; key; key = key->next)
        if (strncmp(key->string, "a_", 2) == 0) return true;
    return false;
}

static void add_forces(Page *p, const cJSON *forcing) {
    const char *density = density_of(p->c);
    if (has_acceleration(forcing)) add_term(p, "a");
    if (case_has_head(p->c))
        add_term(p, !p->c->forcing.tides                ? "-grad(potential)"
                    : json_member(forcing, "potential") ? "-grad(potential + tides)"
                                                        : "-grad(tides)");
    add_product(p, "-", json_member(forcing, "drag"), "*u");
    const char *lowest = p->c->method.layers > 1 ? "*is_lowest" : "";
    add_product(p, "-", json_member(forcing, "friction"), label("%s*speed*u/%s", lowest, density).text);
    add_product(p, "-", json_member(forcing, "manning"), label("^2%s*gravity*speed*u/h^(4/3)", lowest).text);
    if (p->c->layers.exchange || p->c->layers.drag) add_term(p, "interface_stress/h");
    if (p->c->forcing.stirring.rate > 0) add_term(p, "stirring");
    if (highest_power(p->c->forcing.laplacians)) add_term(p, label("e_r × grad(w)/%s", density).text);
}

static void add_fluid(Page *p, const cJSON *forcing) {
    const Case *c = p->c;
    const char *density = density_of(c);
    text_add(&p->line, "∂%s/∂t + div(%s*u) =", density, density);
    add_product(p, "", json_member(forcing, "source"), "");
    if (c->layers.exchange) add_term(p, "exchange - exchange_above*density_above/density");
    end_line(p, true);
    text_add(&p->line, "∂u/∂t + u·grad(u)%s =", c->rotation != 0 ? " + f*e_r × u" : "");
    add_term(p, !case_is_shallow(c)  ? "-sound_speed^2*grad(rho)/rho"
                : c->method.layers   ? "-grad(head)"
                : case_has_bottom(c) ? "-gravity*grad(h + topography)"
                                     : "-gravity*grad(h)");
    if (c->viscosity > 0) add_term(p, label("div(stress)/%s", density).text);
    add_forces(p, forcing);
    end_line(p, true);
}

static void add_stack(Page *p, const cJSON *forcing) {
    const Case *c = p->c;
    text_add(&p->line, "head = gravity*(surface_height + mass_above/density)");
    end_line(p, false);
    add_definition(p, "density", json_member(json_member(c->json, "fluid"), "densities"), "");
    if (c->layers.exchange) add_definition(p, "exchange", json_member(forcing, "exchange"), "");
    if (c->layers.drag) add_definition(p, "interface_drag", json_member(forcing, "interface_drag"), "");
}

static void add_parts_of_force(Page *p, const cJSON *forcing) {
    for (const cJSON *key = forcing ? forcing->child : NULL; key; key = key->next)
        if (strncmp(key->string, "a_", 2) == 0 ||
            (strcmp(key->string, "potential") == 0 && case_has_head(p->c)))
            add_definition(p, key->string, key, "");
    if (!highest_power(p->c->forcing.laplacians)) return;
    text_add(&p->line, "lap(w) =");
    add_powers(p, json_member(forcing, "laplacians"), label("curl(%s*u)", density_of(p->c)).text);
    end_line(p, true);
}

static void add_tracer(Page *p, const Tracer *t, const cJSON *keys) {
    const char *q = t->name, *density = density_of(p->c);
    AUTO(text_release) Text diffusion = {0};
    text_add(&p->line, "∂%s/∂t", q);
    if (t->carried != NOT_CARRIED)
        text_add(&p->line, t->carried == CARRIED_AS_DENSITY ? " + div(%s*u)" : " + u·grad(%s)", q);
    text_add(&p->line, " =");
    if (t->carried == CARRIED_AS_CONCENTRATION)
        text_add(&diffusion, "*div(%s*grad(%s))/%s", density, q, density);
    if (t->carried != CARRIED_AS_CONCENTRATION) text_add(&diffusion, "*lap(%s)", q);
    add_product(p, "", json_member(keys, "source"), "");
    add_product(p, "", json_member(keys, "diffusivity"), diffusion.data);
    add_powers(p, json_member(keys, "laplacians"), q);
    end_line(p, true);
    for (int last = 0; last < 2; last++) {
        const cJSON *wall = json_member(keys, last ? "last" : "first");
        Label remark = label(", at the %s wall", last ? "last" : "first");
        if (t->walls[last].value) add_definition(p, q, json_member(wall, "value"), remark.text);
        if (t->walls[last].flux)
            add_definition(p, label("inflow(%s)", q).text, json_member(wall, "flux"), remark.text);
    }
}

// In the order in which they are met, also within each other.
static void add_defines(Page *p, const cJSON *defines) {
    AUTO(string_list_release) StringList written = {0};
    for (size_t at = 0, length; at < p->own_words.length && written.count < MOST_DEFINES;
         at += length ? length : 1) {
        length = name_length(p->own_words.data + at);
        Label name = label("%.*s", (int)length, p->own_words.data + at);
        const cJSON *define = length && p->own_words.data[at + length] != '('
                                  ? cJSON_GetObjectItemCaseSensitive(defines, name.text)
                                  : NULL;
        if (!define || string_list_find(&written, name.text) >= 0) continue;
        string_list_add(&written, name.text);
        add_definition(p, name.text, define, "");
    }
}

StringList equations_as_text(const Case *c) {
    Page p = {c};
    const cJSON *forcing = json_member(c->json, "forcing");
    if (method_has_shells(&c->method)) {
        text_add(&p.line, "∂F/∂t + v·grad(F) + (dv/dt)·grad_v(F) = (F_eq - F)*sound_speed^2/viscosity");
        end_line(&p, false);
        text_add(&p.line, "dv/dt =");
        if (c->rotation != 0) add_term(&p, "-f*e_r × v");
        add_forces(&p, forcing);
        end_line(&p, true);
    } else {
        add_fluid(&p, forcing);
    }
    if (c->method.layers) add_stack(&p, forcing);
    add_parts_of_force(&p, forcing);
    for (const Tracer *t = c->tracers; t < c->tracers + c->method.tracers; t++)
        add_tracer(&p, t, cJSON_GetObjectItemCaseSensitive(json_member(c->json, "tracers"), t->name));
    add_defines(&p, json_member(c->json, "define"));
    text_release(&p.own_words);
    return p.lines;
}
