// Which device each rank has, and what users should know about that.
#include "base/team.h"
#include "device/internal.h"

#include <unistd.h>

static bool share_a_gpu(const RankDevice *a, const RankDevice *b) {
    return a->device.is_gpu && b->device.is_gpu && strcmp(a->host, b->host) == 0 &&
           strcmp(a->device.identity, b->device.identity) == 0;
}

static void warn_of_sharing(const RankDevice *ranks, int count) {
    for (int first = 0; first < count; first++) {
        int sharing = 0;
        for (int other = first; other < count; other++) sharing += share_a_gpu(&ranks[first], &ranks[other]);
        if (sharing < 2) continue;
        notice(NOTICE_WARNING,
               "%d ranks share one GPU, the %s of %s, which is slower than one rank on it; start one rank "
               "for each GPU",
               sharing, ranks[first].device.name, ranks[first].host);
        return;
    }
}

static void warn_of_kinds(const RankDevice *ranks, int count) {
    for (int rank = 1; rank < count; rank++) {
        if (device_is_like(&ranks[0].device, &ranks[rank].device)) continue;
        notice(NOTICE_WARNING,
               "the ranks have different kinds of device: rank 0 has %s (%s) on %s, and rank %d has %s (%s) "
               "on %s. The slowest sets the pace, and the last digits may depend on the number of ranks; "
               "--device chooses",
               ranks[0].device.name, ranks[0].device.platform, ranks[0].host, rank, ranks[rank].device.name,
               ranks[rank].device.platform, ranks[rank].host);
        return;
    }
}

Status device_open_together(const char *choice, Workload work, Device **opened) {
    TRY(team_agree(device_open(choice, work, opened)));
    Device *device = *opened;
    RankDevice own = {.device = device->info};
    gethostname(own.host, sizeof own.host - 1);
    device->ranks = team_gather(&own, sizeof own);
    device->own_rank = team_rank();
    warn_of_sharing(device->ranks, team_size());
    warn_of_kinds(device->ranks, team_size());
    team_wait_eagerly(team_own_cores() > (device->info.is_cpu ? device->info.units : 0));
    return STATUS_OK;
}

const RankDevice *device_of_rank(const Device *device, int rank) {
    return &device->ranks[team_size() == 1 ? device->own_rank : rank];
}
