/* z2surf status: one line for each run. */
#include <inttypes.h>
#include <math.h>
#include <string.h>
#include <time.h>

#include "commands.h"
#include "z2surf/base/units.h"
#include "z2surf/store/stored_run.h"

enum { EXIT_INCOMPLETE = 3 };

static void print_run(const StoredRun *run) {
  const Settings *settings = &run->settings;
  const Model *model = &settings->model;
  /* Rounded down, so that only a complete run shows 100%. */
  (void)printf("%5.1f%%  %" PRId64, floor(1000 * run->progress) / 10, run->iterations);
  if (run->most_iterations > run->iterations)
    (void)printf("-%" PRId64, run->most_iterations);
  if (settings->iterations > 0)
    (void)printf("/%" PRId64, settings->iterations);
  (void)fputs(" iterations, ", stdout);
  if (settings->relative_error > 0)
    (void)printf("%s, ", stored_target_text(settings, &run->target, run->iterations).text);
  if (run->lost_bins > 0)
    (void)printf("%s lost, ", units_count(run->lost_bins, "bin").text);
  (void)printf("%d replica%s, %s on ", settings->replicas, settings->replicas == 1 ? "" : "s",
               settings_algorithm_name(model->algorithm));
  (void)fputs(units_extent(model->geometry.extent, model->geometry.dimension).text, stdout);
  time_t saved = (time_t)run->jobs[run->job_count - 1].saved;
  struct tm local;
  char date[32] = "";
  if (localtime_r(&saved, &local))
    (void)strftime(date, sizeof date, "%Y-%m-%d %H:%M", &local);
  (void)printf(" at beta %.10g, saved %s%s%s\n", model->beta, date, run->notice[0] ? ". " : "",
               run->notice);
}

/* Returns whether the run is complete. */
static bool print_status(const char *directory, int width) {
  (void)printf("%-*s  ", width, directory);
  bool live = stored_run_is_live(directory);
  StoredRun run;
  Error error = {0};
  if (!stored_run_read(directory, &run, &error)) {
    bool exists = stored_run_exists(directory);
    if (live && !exists)
      (void)puts("starting");
    else
      (void)printf("%-10s %s\n", exists ? "unreadable" : "absent", error.message);
    return false;
  }
  /* An earlier checkpoint may be complete by the settings that it had then. */
  bool damaged = run.notice[0] != '\0', complete = run.complete && !damaged;
  const char *unfinished = live ? "running" : damaged ? "damaged" : "stopped";
  (void)printf("%-10s ", complete ? "complete" : unfinished);
  print_run(&run);
  stored_run_destroy(&run);
  return complete;
}

static int status(const Arguments *arguments, Error *error) {
  (void)error; /* a run that cannot be read gets its line like any other */
  size_t width = 0;
  for (int i = 0; i < arguments->operand_count; i++)
    if (strlen(arguments->operands[i]) > width)
      width = strlen(arguments->operands[i]);
  bool all_complete = true;
  for (int i = 0; i < arguments->operand_count; i++)
    if (!print_status(arguments->operands[i], (int)width))
      all_complete = false;
  return all_complete ? STATUS_OK : EXIT_INCOMPLETE;
}

const Command status_command = {
    .name = "status",
    .operands = OPERANDS_MANY,
    .operand = "RUN_DIR",
    .purpose = "Show how far runs have come, a line for each.",
    .details =
        "A run is complete, running, stopped, starting, absent, damaged (a job would fall\n"
        "back) or unreadable. The figures are those of its last checkpoint. It reads no\n"
        "field, and only segments that changed since; verify reads all. Exits with 0 if all\n"
        "runs are complete, else with 3.\n",
    .execute = status};
