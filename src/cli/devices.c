#include "cli/cli.h"
#include "device/device.h"

static Status devices(const Arguments *a) {
    (void)a;
    AUTO_FREE DeviceInfo *list = NULL;
    int count;
    TRY(devices_list(&list, &count));
    for (int i = 0; i < count; i++) {
        const DeviceInfo *d = &list[i];
        print("%d  %s\n   %s, %d compute units, %s, %s; %s %s\n", i, d->name,
              d->is_gpu   ? "GPU"
              : d->is_cpu ? "CPU"
                          : "accelerator",
              d->units, label_bytes(d->memory).text,
              d->has_double ? "double and single precision" : "single precision only (no fp64)", d->platform,
              d->driver);
        if (d->flaw[0]) print("   cannot be used: %s\n", d->flaw);
    }
    return STATUS_OK;
}

const Command DEVICES_COMMAND = {"devices", NULL, "lists the OpenCL devices", NULL, devices};
