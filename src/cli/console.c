#include "base/team.h"
#include "cli/cli.h"
#include "output/run_folder.h"
#include "plot/sweep_view.h"

#include <errno.h>
#include <stdarg.h>
#include <sys/ioctl.h>
#include <unistd.h>

static struct {
    bool quiet, is_terminal, has_line, lost_output;
    double started, last_line;
} console;

static void clear_progress(void) {
    if (console.has_line) fputs("\r\033[K", stderr);
    console.has_line = false;
}

char *without_controls(char *text, bool keeps_lines) {
    for (char *at = text; *at; at++)
        if ((unsigned char)*at < ' ' && !(keeps_lines && *at == '\n')) *at = ' ';
    return text;
}

static void put_line(const char *prefix, const char *message, bool keeps_lines) {
    char line[FAILURE_SIZE];
    snprintf(line, sizeof line, "%s", message);
    clear_progress();
    fprintf(stderr, "%s%s\n", prefix, without_controls(line, keeps_lines));
}

static void show_progress(const char *message) {
    struct winsize window = {0};
    double now = clock_seconds();
    if (console.is_terminal) {
        ioctl(STDERR_FILENO, TIOCGWINSZ, &window);
        fprintf(stderr, "\r%.*s\033[K", window.ws_col > 1 ? window.ws_col - 1 : 79, message);
        console.has_line = true;
    } else if (now - console.last_line > (now - console.started < 60     ? 5
                                          : now - console.started < 3600 ? 30
                                                                         : 300)) {
        put_line("", message, false);
        console.last_line = now;
    }
}

static void listen(NoticeKind kind, const char *message) {
    if (!team_leads() || (console.quiet && kind != NOTICE_WARNING)) return;
    if (kind == NOTICE_PROGRESS)
        show_progress(message);
    else
        put_line(kind == NOTICE_WARNING ? "vlbm: warning: " : "", message, false);
}

void console_start(bool quiet) {
    const char *terminal = getenv("TERM");
    console.quiet = quiet;
    console.is_terminal = isatty(STDERR_FILENO) && !(terminal && strcmp(terminal, "dumb") == 0);
    console.started = clock_seconds();
    notice_listen(listen);
}

Status console_finish(Status status) {
    if (status == STATUS_OK && console.lost_output)
        status = FAIL(STATUS_FILE, "cannot write to standard output");
    clear_progress();
    if (status != STATUS_OK && team_leads())
        put_line(status > STATUS_SIGNAL ? "vlbm: " : "vlbm: error: ", failure_message(),
                 status == STATUS_DEVICE);
    return status;
}

void print(const char *format, ...) {
    if (!team_leads()) return;
    clear_progress();
    va_list arguments;
    va_start(arguments, format);
    bool failed = vprintf(format, arguments) < 0 || fflush(stdout) != 0;
    va_end(arguments);
    console.lost_output |= failed && errno != EPIPE; // a reader such as head may have seen enough
}

void print_table(const cJSON *rows) {
    int columns = 0;
    for (const cJSON *row = rows->child; row; row = row->next)
        columns = max_int(columns, cJSON_GetArraySize(row));
    AUTO_FREE int *widths = NEW(int, columns);
    for (int pass = 0; pass < 2; pass++) {
        for (const cJSON *row = rows->child; row; row = row->next) {
            const cJSON *cell = row->child;
            for (int i = 0; cell; cell = cell->next, i++) {
                widths[i] = max_int(widths[i], (int)strlen(cell->valuestring));
                if (pass)
                    print(cell->next ? "%-*s  " : "%-*s\n", cell->next ? widths[i] : 0, cell->valuestring);
            }
        }
    }
}

void print_outcome(const char *folder, cJSON *summary) {
    const cJSON *errors = json_member(summary, "errors");
    if (strcmp(json_string(summary, "status", ""), "finished") == 0) {
        print("finished: %.0f steps in %s, %.3g MLUPS\n", json_number(summary, "steps", 0),
              label_duration(json_number(summary, "wall_seconds", 0)).text, json_number(summary, "mlups", 0));
        for (const cJSON *error = errors->child; error; error = error->next)
            if (strstr(error->string, "_mode") || word_index(error->string, CHIEF_ERRORS) >= 0)
                print("error of %-22s %.3e\n", error->string, error->valuedouble);
        print("report: %s\n", path_in(folder, REPORT_FILE).text);
    }
    cJSON_Delete(summary);
}

void print_command_help(const Command *c) {
    print("Usage: vlbm %s %s%s[OPTION]...\n\nThis command %s.\n%s%s\nOptions:\n", c->name,
          c->operand ? c->operand : "", c->operand ? " " : "", c->summary, c->details ? c->details : "",
          c->details ? "\n" : "");
    const Usage *usage;
    for (int i = 0; (usage = usage_at(c, i)); i++)
        print("  %-20s %s\n",
              label("%s %s", option_name(usage->option), usage->value ? usage->value : "").text, usage->help);
}
