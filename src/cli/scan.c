/* z2surf scan: many runs in one job. */
#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "commands.h"
#include "z2surf/base/agree.h"
#include "z2surf/base/memory.h"
#include "z2surf/base/units.h"
#include "z2surf/base/words.h"
#include "z2surf/campaign/campaign.h"
#include "z2surf/campaign/scan.h"
#include "z2surf/job/stop.h"

enum { EXIT_UNFINISHED = 3, MOST_WORDS = 100 * MAX_POINTS };

static bool only_looks(const Arguments *arguments) {
  return arguments_flag(arguments, "--list") || arguments_flag(arguments, "--status");
}

static bool read_words(const char *path, Words *words, Error *error) {
  FILE *file = fopen(path, "re");
  char line[SETTINGS_PATH_SIZE + 2];
  bool whole = true;
  while (file && whole && fgets(line, sizeof line, file)) {
    whole = (strchr(line, '\n') || feof(file)) && words->count < MOST_WORDS;
    words_add(words, "%.*s", (int)strcspn(line, "\r\n"), line);
  }
  bool ok = (file && !ferror(file)) ||
            fail(error, STATUS_USAGE, "--words: cannot read %s: %s", path, strerror(errno));
  if (file)
    (void)fclose(file);
  return ok && (whole ||
                fail(error, STATUS_USAGE, "--words: %s is not a scan's words, one a line.", path));
}

static bool read_share(const Arguments *arguments, ScanRequest *request, Error *error) {
  return arguments_integer(arguments, "--parts", 1, MAX_POINTS, &request->parts, error) &&
         arguments_integer(arguments, "--part", 0, request->parts - 1, &request->part, error);
}

static bool make_scan(const Arguments *arguments, Scan *scan, Error *error) {
  Words words = {0};
  for (int i = 0; i < arguments->operand_count; i++)
    words_add(&words, "%s", arguments->operands[i]);
  const char *more = arguments_value(arguments, "--words");
  bool ok = !more || read_words(more, &words, error);
  ScanRequest request = {.words = words.list,
                         .word_count = words.count,
                         .lists_runs = arguments_flag(arguments, "--runs"),
                         .parts = 1,
                         .will_run = !only_looks(arguments),
                         .notes = stderr};
  const char **overrides = arguments_values(arguments, "--set", &request.override_count);
  request.overrides = overrides;
  ok = ok && read_share(arguments, &request, error) && scan_make(&request, scan, error);
  free((void *)overrides);
  words_destroy(&words);
  return ok;
}

static void print_list(const Points *points) {
  for (const ScanPoint *point = points->list; point < points->list + points->count; point++)
    (void)printf("%s\t%" PRIu64 "\n", point->directory, point->seed);
}

static void print_table(const Points *points) {
  Arguments runs = {.operand_count = points->count,
                    .operands = allocate((size_t)points->count, sizeof(const char *))};
  for (int i = 0; i < points->count; i++)
    runs.operands[i] = points->list[i].directory;
  Error none = {0};
  (void)status_command.execute(&runs, &none);
  arguments_destroy(&runs);
}

static void print_shortfall(const CampaignOutcome *outcome, int points) {
  static const char *const fates[POINT_STATE_COUNT] = {
      [POINT_WAITING] = "waiting",     [POINT_ELSEWHERE] = "held by another job",
      [POINT_PAUSED] = "out of time",  [POINT_STOPPED] = "stopped by a file",
      [POINT_GAVE_UP] = "given up on", [POINT_FAILED] = "failed"};
  (void)putchar('\n');
  if (outcome->cause)
    (void)printf("Stopped by %s. ", outcome->cause);
  (void)printf("%d of %s complete", outcome->count[POINT_COMPLETE],
               units_count(points, "point").text);
  for (PointState state = 0; state < POINT_STATE_COUNT; state++)
    if (fates[state] && outcome->count[state] > 0)
      (void)printf(", %d %s", outcome->count[state], fates[state]);
  (void)puts(". The same command continues the scan.");
}

/* The table comes last, where scripts find it. */
static int close_scan(const Points *points, const CampaignOutcome *outcome, bool in_chain) {
  bool complete = outcome->count[POINT_COMPLETE] == points->count;
  if (!complete)
    print_shortfall(outcome, points->count);
  (void)putchar('\n');
  print_table(points);
  if (complete || (in_chain && outcome->cause))
    return STATUS_OK;
  if (outcome->count[POINT_FAILED] > 0)
    return outcome->only_refused ? STATUS_USAGE : STATUS_FAILED;
  return EXIT_UNFINISHED;
}

static int look(const Arguments *arguments, Scan *scan, Error *error) {
  if (!make_scan(arguments, scan, error))
    return (int)error->status;
  if (arguments_flag(arguments, "--list")) {
    print_list(&scan->points);
    return STATUS_OK;
  }
  print_table(&scan->points);
  return campaign_is_finished(&scan->points) ? STATUS_OK : EXIT_UNFINISHED;
}

static int work(const Arguments *arguments, Scan *scan, Error *error) {
  stop_install_handlers();
  int rank = 0, job_number = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  bool ok = arguments_integer(arguments, "--chain", 1, INT_MAX, &job_number, error) &&
            (rank != 0 || make_scan(arguments, scan, error));
  if (!agree(ok, MPI_COMM_WORLD, error))
    return (int)error->status;
  CampaignOptions options = {.started = arguments->started,
                             .per_point = arguments_flag(arguments, "--per-point"),
                             .keeps_stopped = job_number > 1,
                             .out = stdout,
                             .failures = stderr};
  CampaignOutcome outcome = campaign_run(&scan->points, &options, MPI_COMM_WORLD);
  return rank == 0 ? close_scan(&scan->points, &outcome, job_number > 0) : STATUS_OK;
}

static int execute(const Arguments *arguments, Error *error) {
  Scan scan = {0};
  int status = (only_looks(arguments) ? look : work)(arguments, &scan, error);
  scan_destroy(&scan);
  return status;
}

static const Option options[] = {
    {"--set", "KEY=VALUE", "Override a setting for all points. May be repeated."},
    {"--list", NULL, "Print the directories and seeds, and start nothing."},
    {"--status", NULL, "Print the closing table, and start nothing."},
    {"--runs", NULL, "The operands are CONFIG [KEY=VALUE]... for each point."},
    {"--words", "FILE", "Read further operands from FILE, one a line."},
    {"--per-point", NULL, "Treat each point as run would: replicas, wall time, output."},
    {"--parts", "N", "Deal the points out to N parts,"},
    {"--part", "I", "and take only this one, from 0 (the default)."},
    {"--chain", "N", "Be job N of a chain, and exit with 0 if another should follow."},
    {0}};

const Command scan_command = {
    .name = "scan",
    .operands = OPERANDS_MANY,
    .operand = "CONFIG",
    .rest = " VARIABLE VALUE",
    .purpose = "Start or continue a run for each value, side by side in one job.",
    .details = "VARIABLE is L0, L (all extents), Ls (all but L0), beta, or any key. A VALUE may\n"
               "be a range FROM:TO:STEP, or FROM:TO in steps of 1. Several variables give every\n"
               "combination:\n\n"
               "  mpirun -n 8 z2surf scan bulk.cfg L 8 16 32 beta 0.7606:0.7622:0.0004\n\n"
               "A point runs in OUTPUT-VARIABLE_VALUE..., where OUTPUT is run.output, with a seed\n"
               "of its own, and by default with one replica. job.walltime, Slurm's end time and\n"
               "signals stop the whole scan. The exit status is 0 if all points are complete, 1\n"
               "if one has failed, and else 3.\n",
    .options = options,
    .uses_mpi = true,
    .spares_mpi = only_looks,
    .before_mpi = command_prepare_job,
    .execute = execute};
