#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "commands.h"
#include "z2surf/base/files.h"
#include "z2surf/base/units.h"
#include "z2surf/chain/chain.h"
#include "z2surf/job/advice.h"
#include "z2surf/job/demand.h"
#include "z2surf/job/machine.h"
#include "z2surf/store/origin.h"
#include "z2surf/store/stored_run.h"

enum { MAX_RANKS = 1 << 24 };

/* Under mpirun, the ranks that it started. */
static int default_ranks(void) {
  const char *size = getenv("OMPI_COMM_WORLD_SIZE");
  size = size ? size : getenv("PMI_SIZE");
  long ranks = size ? strtol(size, NULL, 10) : 1;
  return ranks >= 1 && ranks <= MAX_RANKS ? (int)ranks : 1;
}

static bool check_start(Settings *settings, int stored_replicas, Error *error) {
  return !settings_starts_from_run(settings) || settings->replicas == stored_replicas ||
         origin_check(settings, error);
}

static bool asks_for_more(const Settings *settings, const StoredRun *run) {
  const Settings *stored = &run->settings;
  return settings->replicas > stored->replicas ||
         settings_length(settings) > settings_length(stored) ||
         (run->target.reached && settings->relative_error < run->target.relative_error);
}

/* Completes the settings as `run` would, and says what it would find in the directory. */
static bool resolve(Settings *settings, int ranks, Text *found, Error *error) {
  *found = (Text){"new"};
  if (!stored_run_exists(settings->output))
    return settings_check_new(settings, error) && settings_resolve(settings, ranks, error) &&
           check_start(settings, 0, error);
  StoredRun run;
  if (!stored_run_read(settings->output, &run, error))
    return false;
  if (*run.notice)
    (void)fprintf(stderr, "z2surf: warning: %s\n", run.notice);
  bool ok = settings_resume(settings, &run.settings, error) &&
            check_start(settings, run.settings.replicas, error);
  bool grows = ok && asks_for_more(settings, &run);
  (void)snprintf(found->text, sizeof found->text, "%s at iteration %" PRId64 "%s%s",
                 run.complete ? "complete" : "unfinished", run.iterations,
                 grows ? "; to be extended" : "",
                 stored_run_is_live(settings->output) ? "; a job is running there" : "");
  stored_run_destroy(&run);
  return ok;
}

static double checkpoint_bytes(const Settings *settings) {
  Schema schema = chain_schema(&settings->model);
  double words = 1;
  for (int i = 0; i < CHUNK_RANK; i++)
    words *= (double)schema.field[i];
  for (int array = 0; array < MAX_ARRAYS; array++)
    words += (double)schema.arrays[array].size;
  return words * sizeof(uint64_t) * settings->replicas;
}

/* On the file system of the directory, or of its nearest ancestor that exists. */
static double free_bytes(const char *directory) {
  Path path = path_join(directory, "");
  struct statvfs disk;
  for (char *slash = NULL; statvfs(path.text, &disk) != 0; *slash = '\0') {
    slash = strrchr(path.text, '/');
    if (!slash) {
      if (statvfs(directory[0] == '/' ? "/" : ".", &disk) != 0)
        return 0;
      break;
    }
  }
  return (double)disk.f_bavail * (double)disk.f_frsize;
}

static void print_disk(const Settings *settings) {
  double checkpoint = checkpoint_bytes(settings);
  /* A run that only its error ends is shown at this length. */
  const int64_t long_run = 1000000;
  Calendar calendar = settings_calendar(settings);
  int64_t length = settings->iterations ? settings->iterations : long_run;
  double bins = (double)(calendar_bins_in(&calendar, length - 1) + 1) * settings->replicas;
  double series = bins * (plan_bin_numbers(&settings->model) + 2) * sizeof(double);
  /* Two checkpoints are kept while the third is written. */
  (void)printf("# Disk:    about %s: up to three checkpoints of %s, and %s of series%s; %s free\n",
               units_bytes(3 * checkpoint + series).text, units_bytes(checkpoint).text,
               units_bytes(series).text, settings->iterations ? "" : " after 1e6 iterations",
               units_bytes(free_bytes(settings->output)).text);
}

static void print_memory(const Settings *settings, const Plan *plan) {
  char until[64] = "";
  if (demand_length(settings) < settings_length(settings))
    (void)snprintf(until, sizeof until, ", and more beyond %" PRId64 " iterations",
                   demand_length(settings));
  (void)printf("# Memory:  %s in all, %s on the busiest rank, besides MPI's own%s; %s here\n",
               units_bytes(demand_of_job(plan, settings)).text,
               units_bytes(demand_of_rank(plan, settings, 0)).text, until,
               units_bytes(machine_memory()).text);
}

/* All but the settings is a comment, so the output is itself a settings file. */
static void print_report(const Settings *settings, const Plan *plan, const Kernel *kernel,
                         const char *found) {
  const Model *model = &settings->model;
  settings_print(settings, stdout);
  char text[256];
  plan_describe(plan, model, text, sizeof text);
  (void)printf("\n# Run:     %s; %s an iteration\n# Plan:    %s\n# Kernel:  %s on this machine\n",
               found, units_count(model_rounds_per_iteration(model), "round").text, text,
               kernel->name);
  print_memory(settings, plan);
  print_disk(settings);
  Advice advice = advice_for(settings, plan, kernel);
  for (int i = 0; i < advice.count; i++)
    (void)printf("# Advice:  %s\n", advice.text[i]);
}

static void print_value(const json_t *value) {
  if (json_is_string(value))
    (void)fputs(json_string_value(value), stdout);
  else
    (void)json_dumpf(value, stdout, JSON_ENCODE_ANY);
  (void)putchar('\n');
}

/* Scripts ask this on login nodes, about runs that do not exist yet, so it plans nothing. */
static bool print_setting(Settings *settings, const char *key, int ranks, Error *error) {
  if (!settings_resolve(settings, ranks, error))
    return false;
  json_t *groups = settings_to_json(settings);
  const char *dot = strchr(key, '.');
  char group[16];
  (void)snprintf(group, sizeof group, "%.*s", (int)strcspn(key, "."), key);
  const json_t *value = dot ? json_object_get(json_object_get(groups, group), dot + 1) : NULL;
  if (value)
    print_value(value);
  json_decref(groups);
  return value || fail(error, STATUS_USAGE, "--get: this run has no setting '%s'.", key);
}

static bool check(const Arguments *arguments, Error *error) {
  int ranks = default_ranks();
  Settings settings;
  Text found;
  Plan plan;
  if (!arguments_integer(arguments, "--ranks", 1, MAX_RANKS, &ranks, error) ||
      !arguments_settings(arguments, &settings, error))
    return false;
  const char *key = arguments_value(arguments, "--get");
  if (key)
    return print_setting(&settings, key, ranks, error);
  if (!resolve(&settings, ranks, &found, error) || !plan_make(&settings, ranks, &plan, error))
    return false;
  const Kernel *kernel = machine_kernel(&settings, error);
  if (!kernel)
    return false;
  print_report(&settings, &plan, kernel, found.text);
  /* A job with more ranks than this machine has processors is meant for other nodes. */
  return ranks > sysconf(_SC_NPROCESSORS_ONLN) ||
         machine_check_memory(&settings, demand_of_job(&plan, &settings),
                              demand_of_rank(&plan, &settings, 0), error);
}

static int execute(const Arguments *arguments, Error *error) {
  return check(arguments, error) ? STATUS_OK : (int)error->status;
}

static const Option options[] = {
    {"--set", "KEY=VALUE", "Override a setting, such as run.seed=3. May be repeated."},
    {"--ranks", "N", "Plan for a job of N ranks (default 1)."},
    {"--get", "KEY", "Print only this setting, as a new run would have it."},
    {0}};

const Command check_command = {
    .name = "check",
    .operands = OPERANDS_ONE,
    .operand = "CONFIG",
    .purpose = "Show what run would do, and write nothing.",
    .details = "It prints the resolved settings, the grid, the memory and disk use, and advice.\n"
               "A run that is already in run.output is taken into account.\n",
    .more_help = settings_print_help,
    .options = options,
    .execute = execute};
