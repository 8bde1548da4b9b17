#include "base/launch.h"

#include "base/files.h"

#include <unistd.h>

// Slurm numbers a batch script and an interactive shell as steps from here on.
#define FIRST_SPECIAL_STEP 4294967280.0

static double variable(const char *name, double otherwise) {
    const char *text = getenv(name);
    return text && *text ? strtod(text, NULL) : otherwise;
}

static int count_of(double number) {
    return (int)fmin(fmax(number, 0), 1e9);
}

// The tasks that srun started together with this one. A batch script sees its job's count, but runs once.
static int slurm_tasks(void) {
    bool is_step = variable("SLURM_STEP_ID", variable("SLURM_STEPID", INFINITY)) < FIRST_SPECIAL_STEP ||
                   variable("SLURM_PROCID", 0) > 0;
    return count_of(variable("SLURM_STEP_NUM_TASKS", is_step ? variable("SLURM_NTASKS", 0) : 0));
}

// srun --pty gives a terminal to its first task alone, where someone types the commands.
static bool is_slurm_terminal(void) {
    return getenv("SLURM_PTY_PORT") && variable("SLURM_PROCID", 0) == 0;
}

Launch launch_of_process(void) {
    double wish = variable("VLBM_MPI", -1);
    if (wish == 0 ||
        (wish < 0 && is_slurm_terminal() && !getenv("OMPI_COMM_WORLD_SIZE") && !getenv("MPI_LOCALNRANKS")))
        return (Launch){0, 1, 1};
    bool has_pmi = getenv("OMPI_COMM_WORLD_SIZE") || getenv("PMI_SIZE") || getenv("PMIX_RANK");
    int size = count_of(variable("OMPI_COMM_WORLD_SIZE", variable("PMI_SIZE", slurm_tasks())));
    double rank = variable("PMI_RANK", variable("PMIX_RANK", variable("SLURM_PROCID", 0)));
    double local_size = variable("OMPI_COMM_WORLD_LOCAL_SIZE", variable("MPI_LOCALNRANKS", 1));
    return (Launch){
        .rank = count_of(variable("OMPI_COMM_WORLD_RANK", rank)),
        .size = max_int(1, size),
        .local_size = max_int(1, count_of(local_size)),
        .needs_mpi = wish > 0 || (has_pmi && size != 1),
        .lacks_pmi = wish < 0 && !has_pmi && size > 1,
    };
}

bool launch_is_direct(void) {
    static const char *const launchers[] = {"mpirun", "mpiexec", "orte", "prte", "hydra_pmi", "slurmstepd"};
    AUTO(text_release) Text name = {0};
    bool is_direct = false;
    if (file_read(path_of("/proc/%ld/comm", (long)getppid()).text, 256, &name) == STATUS_OK)
        for (int i = 0; i < COUNT(launchers); i++)
            is_direct |= strncmp(text_string(&name), launchers[i], strlen(launchers[i])) == 0;
    return is_direct;
}
