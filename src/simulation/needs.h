// What a case needs of memory and disk, in bytes.
#pragma once

#include "base/launch.h"
#include "case/case.h"
#include "device/device.h"

typedef struct {
    double device, host;           // of one rank
    double snapshots, checkpoints; // on the disk, at most
} Needs;

// For one rank of a launch. The device may be NULL.
Needs needs_of(const Case *c, const Method *method, const DeviceInfo *device, Launch launch);
// Collective. Refuses a grid that is too small for the ranks, or too large for the host or the device, if
// given. `mean_density` is 0 while it is not known.
Status needs_check(const Case *c, double mean_density, const DeviceInfo *device);
// The same check after some of the memory has been allocated: `room` is what the host had left before.
Status needs_check_within(const Case *c, const Method *method, const DeviceInfo *device, double room);
// The same for one rank of a launch, without the others.
Status needs_check_rank(const Case *c, double mean_density, const DeviceInfo *device, Launch launch);
// Warns if what is still to be written, uncompressed, would not fit the disk of that folder.
void needs_warn_of_disk(const Case *c, const Method *method, const char *folder, double share_to_go);
Workload needs_workload(const Case *c, int ranks);
