// Finding a case: in a file, or built in.
#include "base/embedded.h"
#include "base/lenient_json.h"
#include "base/team.h"
#include "case/case.h"

#include <strings.h>

const char *builtin_case(int index, Label *name) {
    for (const EmbeddedFile *file = EMBEDDED_FILES; file->name; file++) {
        if (strncmp(file->name, "cases/", 6) != 0 || index-- > 0) continue;
        *name = label("%.*s", (int)strcspn(file->name + 6, "."), file->name + 6);
        return file->text;
    }
    return NULL;
}

Status builtin_case_named(const char *wanted, const char **text) {
    Label name, best;
    Guess guess = {.word = wanted};
    for (int i = 0; (*text = builtin_case(i, &name)); i++) {
        if (strcasecmp(name.text, wanted) == 0) return STATUS_OK;
        guess_offer(&guess, name.text);
        if (guess.best == name.text) best = name, guess.best = best.text;
    }
    return FAIL(STATUS_INPUT, "no built-in case is called '%s'%s; 'vlbm cases' lists them", wanted,
                guess_hint(&guess).text);
}

Status case_load(const char *source, const char *const *settings, Case **loaded) {
    const char *builtin;
    Status is_builtin = builtin_case_named(source, &builtin);
    if (is_builtin == STATUS_OK && (!file_exists(source) || folder_exists(source)))
        return case_parse(builtin, strlen(builtin), source, NULL, settings, loaded);
    REQUIRE(file_exists(source), STATUS_INPUT, "there is no file %s, and %s", source, failure_message());
    REQUIRE(!folder_exists(source), STATUS_INPUT,
            "%s is a folder, not a case; a run's case is in its case.json", source);
    AUTO(text_release) Text content = {0};
    if (file_read(source, LARGEST_CASE, &content) != STATUS_OK) return STATUS_INPUT;
    return case_parse(content.data, content.length, path_name(source), path_folder(source).text, settings,
                      loaded);
}

Status case_reload(const char *path, Case **loaded) {
    NoticeListener listener = notice_listen(NULL);
    Status status = case_load(path, NULL, loaded);
    notice_listen(listener);
    return status;
}

Status case_load_together(const char *source, const char *const *settings, Case **loaded) {
    return team_agree(case_load(source, settings, loaded));
}
