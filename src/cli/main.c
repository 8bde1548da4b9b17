#include "base/files.h"
#include "base/launch.h"
#include "base/team.h"
#include "cli/cli.h"
#include "config.h"
#include "run/signals.h"

#include <signal.h>
#include <stdio.h>

static const Command *const COMMANDS[] = {&RUN_COMMAND,    &RESUME_COMMAND,  &CHECK_COMMAND,  &SWEEP_COMMAND,
                                          &PLOT_COMMAND,   &EXPORT_COMMAND,  &VERIFY_COMMAND, &BENCH_COMMAND,
                                          &KERNEL_COMMAND, &DEVICES_COMMAND, &CASES_COMMAND};

static void print_help(void) {
    print("vlbm solves fluid flow on a sphere and other surfaces of revolution, by the vielbein lattice "
          "Boltzmann method.\n\nUsage: vlbm "
          "COMMAND [OPTION]...\n\n");
    for (int i = 0; i < COUNT(COMMANDS); i++)
        print("  %-14s %s\n",
              label("%s %s", COMMANDS[i]->name, COMMANDS[i]->operand ? COMMANDS[i]->operand : "").text,
              COMMANDS[i]->summary);
    print("\nCASE is a JSON file, or the name of a built-in case. Try: vlbm run crosspolar\n"
          "'vlbm COMMAND --help' lists a command's options, and 'vlbm --version' what this build has.\n");
}

static void print_version(void) {
    print("vlbm " VLBM_VERSION "\ncairo: %s, netcdf: %s, spectra: %s, mpi: %s\n", HAVE_CAIRO ? "yes" : "no",
          HAVE_NETCDF ? "yes" : "no", HAVE_SHARP ? "yes" : "no", HAVE_MPI ? "yes" : "no");
    print("udunits: %s, blosc: %s, zstd: %s, films: %s\n", HAVE_UDUNITS ? "yes" : "no",
          HAVE_BLOSC ? "yes" : "no", HAVE_ZSTD ? "yes" : "no", HAVE_GIF ? "yes" : "no");
}

static Status find_command(const char *name, const Command **command) {
    Guess guess = {.word = name};
    for (int i = 0; i < COUNT(COMMANDS); i++) {
        *command = COMMANDS[i];
        if (strcmp(name, COMMANDS[i]->name) == 0) return STATUS_OK;
        guess_offer(&guess, COMMANDS[i]->name);
    }
    *command = NULL;
    return FAIL(STATUS_INPUT, "there is no command '%s'%s; see 'vlbm --help'", name, guess_hint(&guess).text);
}

static Status run_command(const Command *command, char **words, bool only_help) {
    AUTO(arguments_release) Arguments arguments = {0};
    Status status = only_help ? STATUS_OK : arguments_parse(command, words, &arguments);
    console_start(option_given(&arguments, OPTION_QUIET));
    if (status == STATUS_OK && (only_help || option_given(&arguments, OPTION_HELP)))
        print_command_help(command);
    else if (status == STATUS_OK)
        status = command->run(&arguments);
    return team_agree(status);
}

// MPI starts only once in each process that a launcher started, so a command that can do without it does.
// Straight from a launcher the first rank does the work. In a script each rank's command may be another.
static bool is_left_to_first_rank(void) {
    Launch launch = launch_of_process();
    if (launch.rank > 0) drafts_set_apart(launch.rank);
    return launch.rank > 0 && launch_is_direct();
}

static Status dispatch(char **words) {
    static const char *const helps[] = {"help", "--help", "-h", NULL};
    const Command *command = NULL;
    bool wants_help = !*words || word_index(*words, helps) >= 0,
         wants_version = *words && strcmp(*words, "--version") == 0;
    const char *name = !*words || wants_version ? NULL : words[wants_help];
    Status found = name ? find_command(name, &command) : STATUS_OK;
    if (command && command->takes_signals) signals_catch();
    if (command && command->uses_team && !wants_help)
        TRY(team_start());
    else if (is_left_to_first_rank())
        return STATUS_OK;
    TRY(found);
    if (command) return run_command(command, words + 1, wants_help);
    (wants_version ? print_version : print_help)();
    REQUIRE(*words, STATUS_INPUT, "a command is needed");
    return STATUS_OK;
}

int main(int count, char **words) {
    // A file at its size limit must fail as a write, with its name.
    sigset_t blocked;
    sigemptyset(&blocked);
    sigaddset(&blocked, SIGXFSZ);
    sigprocmask(SIG_BLOCK, &blocked, NULL);

    Status status = dispatch(words + (count > 0));
    status = console_finish(status);
    team_stop();
    return (int)status;
}
