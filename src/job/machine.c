#include "z2surf/job/machine.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

#include "z2surf/base/files.h"
#include "z2surf/base/units.h"

double machine_clock(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* Infinity if the file is missing, or says "max". */
static double read_number(const char *path) {
  char line[64] = "";
  FILE *file = fopen(path, "r");
  if (!file)
    return INFINITY;
  double limit = fgets(line, sizeof line, file) ? strtod(line, NULL) : 0;
  (void)fclose(file);
  return limit > 0 ? limit : INFINITY;
}

static double lowest_limit(const char *hierarchy, char *group, const char *name) {
  double limit = INFINITY;
  for (char *end = group + strcspn(group, "\n"); end; end = strrchr(group, '/')) {
    *end = '\0';
    limit = fmin(limit, read_number(path_join(path_join(hierarchy, group).text, name).text));
  }
  return limit;
}

double machine_cgroup_memory(const char *membership, const char *mount) {
  static const char version_1[] = ":memory:";
  static const char version_2[] = "0::";
  FILE *file = fopen(membership, "r");
  if (!file)
    return INFINITY;
  double limit = INFINITY;
  char line[1024];
  while (fgets(line, sizeof line, file)) {
    char *controller = strstr(line, version_1);
    if (controller)
      limit = fmin(limit, lowest_limit(path_join(mount, "memory").text,
                                       controller + strlen(version_1), "memory.limit_in_bytes"));
    else if (strncmp(line, version_2, strlen(version_2)) == 0)
      limit = fmin(limit, lowest_limit(mount, line + strlen(version_2), "memory.max"));
  }
  (void)fclose(file);
  return limit;
}

double machine_memory(void) {
  double installed = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
  return fmin(installed > 0 ? installed : INFINITY,
              machine_cgroup_memory("/proc/self/cgroup", "/sys/fs/cgroup"));
}

/* What the program, MPI and the other libraries already take of the limit; 0 if that is unknown. */
static double address_space_in_use(void) {
  double pages = read_number("/proc/self/statm");
  return isfinite(pages) ? pages * (double)sysconf(_SC_PAGESIZE) : 0;
}

bool machine_check_memory(const Settings *settings, double node_bytes, double rank_bytes,
                          Error *error) {
  double available = machine_memory();
  const char *fewer = settings->replicas > 1 ? ", fewer replicas" : "";
  if (node_bytes > available)
    return settings_fail(settings, SETTING_EXTENT, error,
                         "the run needs %s of memory on this node, which offers %s. Use more "
                         "nodes, a smaller lattice%s or a longer run.bin.",
                         units_bytes(node_bytes).text, units_bytes(available).text, fewer);
  struct rlimit limit;
  rank_bytes += address_space_in_use();
  if (getrlimit(RLIMIT_AS, &limit) == 0 && rank_bytes > (double)limit.rlim_cur)
    return settings_fail(settings, SETTING_EXTENT, error,
                         "a rank needs %s of memory, and 'ulimit -v' allows %s. Raise that, or "
                         "use more ranks%s or a longer run.bin.",
                         units_bytes(rank_bytes).text, units_bytes((double)limit.rlim_cur).text,
                         fewer);
  return true;
}

const Kernel *machine_kernel(const Settings *settings, Error *error) {
  const Kernel *kernel = kernel_select(settings->job.kernel);
  if (!kernel)
    settings_fail(settings, SETTING_KERNEL, error,
                  "this processor cannot run that kernel. Use \"auto\", which gives the same "
                  "results and here takes %s.",
                  kernel_select(KERNEL_AUTO)->name);
  return kernel;
}
