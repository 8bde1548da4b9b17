// An expression is refused, or else it can be evaluated and turned into kernel source.
#include "base/util.h"
#include "formula/ranges.h"
#include "fuzz.h"
#include "plan/formula_source.h"

#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Text text = {0}, source = {0};
    text_append(&text, data, size);
    Formulas *formulas;
    Formula formula;
    cJSON *defines = cJSON_Parse("{\"a\": \"2*b\", \"b\": \"x + t\"}");
    if (formulas_new(defines, &(Vocabulary){.is_flat = size % 2, .layers = (int)(size % 3)}, &formulas) ==
            STATUS_OK &&
        formulas_add(formulas, &(cJSON){.type = cJSON_String, .valuestring = text.data}, &formula) ==
            STATUS_OK) {
        Program program = program_of(formulas, &formula, 1);
        program_set_place(&program, place_at(1, 4));
        program_run(&program, &(double){0});
        Span *spans = NEW(Span, program.count);
        program_range(&program, (Span){0, 1}, spans);
        Case c = {
            .method.precision = (int)(size % 2), .forcing.acceleration = {formula}, .formulas = formulas};
        Forcing *forcing = forcing_of(&c);
        if (forcing) source_add_formulas(&(Plan){.method = c.method}, forcing, "force", &source);
        forcing_release(forcing);
        free(spans);
        program_release(&program);
    }
    formulas_release(formulas);
    cJSON_Delete(defines);
    text_release(&text);
    text_release(&source);
    return 0;
}
