// The processes that work together under an MPI launcher. Without one, the team is this process, and MPI
// is never started. Calls marked "collective" must be made by every rank, in the same order.
#pragma once

#include "base/launch.h"
#include "base/status.h"

Status team_start(void);
void team_stop(void);

int team_rank(void);
int team_size(void);
static inline bool team_leads(void) {
    return team_rank() == 0;
}
// This rank's number among those on its machine, even while the ranks work alone.
int team_local_rank(void);
int team_local_size(void);
static inline Launch launch_of_team(void) {
    return (Launch){team_rank(), team_size(), team_local_size()};
}
// This rank's share of the cores that it may use, among the ranks that may use them too.
int team_own_cores(void);
// Makes a lone process one of so many on its machine.
void team_share_machine(int index, int count);

// While alone, a rank is a team of one.
void team_work_alone(bool alone);
// Whether this rank has a core on which it may wait for the others without sleeping.
void team_wait_eagerly(bool is_eager);

// Collective. Every rank gets the failure of the first rank that failed, with its message.
Status team_agree(Status own);
// Collective. Replaces each value by its largest over the ranks.
void team_max(double *values, int count);
// Collective. The same for one value. It returns the least index among the ranks that have that.
double team_first_at_max(double *value, double index);
// Collective. Adds over the ranks; exact if all ranks but one hold 0.
void team_sum(double *values, int count);
// Collective.
void team_broadcast(void *bytes, size_t size, int from_rank);
// Collective. Every rank's bytes, in the order of the ranks. The caller frees them.
void *team_gather(const void *own, size_t size);

typedef struct {
    int rank;
    bool receive;
    void *bytes;
    size_t size;
} TeamMessage;

// Sends and receives all the messages at once.
void team_exchange(const TeamMessage *messages, int count);
