// Which device each rank has, and what users should know about that.
#include "base/team.h"
#include "device/internal.h"

#include <string.h>
#include <unistd.h>

static bool share_a_gpu(const Seat *a, const Seat *b) {
    return a->device.is_gpu && b->device.is_gpu && strcmp(a->host, b->host) == 0 &&
           strcmp(a->device.identity, b->device.identity) == 0;
}

static void warn_of_sharing(const Seat *seats, int count) {
    for (int first = 0; first < count; first++) {
        int sharing = 0;
        for (int other = first; other < count; other++) sharing += share_a_gpu(&seats[first], &seats[other]);
        if (sharing < 2) continue;
        notice(NOTICE_WARNING,
               "%d ranks share one GPU, the %s of %s, which is slower than one rank on it; start one rank "
               "for each GPU",
               sharing, seats[first].device.name, seats[first].host);
        return;
    }
}

static void warn_of_kinds(const Seat *seats, int count) {
    for (int rank = 1; rank < count; rank++) {
        if (device_is_like(&seats[0].device, &seats[rank].device)) continue;
        notice(NOTICE_WARNING,
               "the ranks have different kinds of device: rank 0 has %s (%s) on %s, and rank %d has %s (%s) "
               "on %s. The slowest sets the pace, and the last digits may depend on the number of ranks; "
               "--device chooses",
               seats[0].device.name, seats[0].device.platform, seats[0].host, rank, seats[rank].device.name,
               seats[rank].device.platform, seats[rank].host);
        return;
    }
}

Status device_open_together(const char *choice, Workload work, Device **opened) {
    TRY(team_agree(device_open(choice, work, opened)));
    Device *device = *opened;
    Seat own = {.device = device->info};
    gethostname(own.host, sizeof own.host - 1);
    device->seats = team_gather(&own, sizeof own);
    device->own_seat = team_rank();
    warn_of_sharing(device->seats, team_size());
    warn_of_kinds(device->seats, team_size());
    team_wait_eagerly(team_own_cores() > (device->info.is_cpu ? device->info.units : 0));
    return STATUS_OK;
}

const Seat *device_seat(const Device *device, int rank) {
    return &device->seats[team_size() == 1 ? device->own_seat : rank];
}
