/* What this node offers a job. Nothing here communicates. */
#pragma once

#include "z2surf/settings/settings.h"

/* Seconds on a clock that never jumps. Its origin differs between nodes. */
double machine_clock(void);

/* The lowest memory limit, in bytes, of the control groups that `membership` lists and of their
 * ancestors, or infinity. The real arguments are /proc/self/cgroup and /sys/fs/cgroup. */
double machine_cgroup_memory(const char *membership, const char *mount);

/* The bytes that the job's ranks on this node can have together. */
double machine_memory(void);

/* Refuses a run whose ranks on this node need `node_bytes`, this one `rank_bytes` of them. */
bool machine_check_memory(const Settings *settings, double node_bytes, double rank_bytes,
                          Error *error);

/* The kernel that the settings ask for. NULL if this processor cannot run it. */
const Kernel *machine_kernel(const Settings *settings, Error *error);
