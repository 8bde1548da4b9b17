// An expression is refused, or else it can be evaluated and turned into kernel source.
#include "codegen/source.h"
#include "fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Text text = {0}, source = {0};
    text_append(&text, data, size);
    Formulas *formulas;
    Formula formula;
    cJSON *defines = cJSON_Parse("{\"a\": \"2*b\", \"b\": \"x + t\"}");
    if (formulas_new(defines, &formulas) == STATUS_OK &&
        formulas_add(formulas, &(cJSON){.type = cJSON_String, .valuestring = text.data}, &formula) ==
            STATUS_OK) {
        Program program = program_of(formulas, &formula, 1);
        program_set_place(&program, place_at(1, 4));
        program_run(&program, &(double){0});
        source_add_force(&(Method){.precision = (int)(size % 2)}, &program, &source);
        program_release(&program);
    }
    formulas_release(formulas);
    cJSON_Delete(defines);
    text_release(&text);
    text_release(&source);
    return 0;
}
