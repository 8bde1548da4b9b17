// A case is refused, or else its case.json reads back as the same flow. A setting may follow a byte 1.
#include "case/case.h"

#include "fuzz.h"

#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const uint8_t *split = size ? memchr(data, 1, size) : NULL;
    size_t length = split ? (size_t)(split - data) : size;
    Text setting = {0}, stored = {0};
    if (split) text_append(&setting, split + 1, size - length - 1);
    Case *c = NULL, *again = NULL;
    if (case_parse(data, length, "fuzz.json", ".", (const char *const[]){setting.data, NULL}, &c) ==
        STATUS_OK) {
        json_print(c->json, &stored);
        if (case_parse(stored.data, stored.length, "case.json", ".", NULL, &again) != STATUS_OK ||
            case_other_flow(c, again, 0))
            abort();
        if (!(case_next_output(c, 0) > 0)) abort();
    }
    case_release(c);
    case_release(again);
    text_release(&setting);
    text_release(&stored);
    return 0;
}
