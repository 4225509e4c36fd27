#include "z2surf/campaign/scan.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "likeness.h"
#include "siblings.h"
#include "z2surf/base/memory.h"
#include "z2surf/base/sha256.h"
#include "z2surf/base/units.h"
#include "z2surf/store/stored_run.h"

/* 17 digits, with a point or an exponent, which has no leading zero. */
static Text beta_text(double beta) {
  Text text;
  int length = snprintf(text.text, sizeof text.text, "%.17g", beta);
  char *zero = strstr(text.text, "e-0");
  if (zero)
    memmove(zero + 2, zero + 3, strlen(zero + 2));
  else if (!strpbrk(text.text, ".e"))
    memcpy(text.text + length, ".0", sizeof ".0");
  return text;
}

/* With a common seed, runs would be correlated. A point's seed does not depend on its place in the
 * list, so that values can be added later. Its 52 bits pass through any reader of JSON. */
static uint64_t fresh_seed(const Model *base, const char *directory) {
  char line[2 * SETTINGS_PATH_SIZE];
  int length = snprintf(line, sizeof line, "%" PRIu64 " %s %s %s\n", base->seed,
                        units_list(base->geometry.extent, base->geometry.dimension).text,
                        beta_text(base->beta).text, directory);
  return sha256_start(line, (size_t)length) >> 12;
}

static void give_seed(const Axes *axes, const Source *source, Points *points, int number,
                      FILE *notes) {
  const ScanPoint *point = &points->list[number];
  uint64_t seed =
      axes_give_seeds(axes) ? point->seed : fresh_seed(&source->settings.model, point->directory);
  StoredRun run;
  Error ignored; /* the point's job will name it */
  if (stored_run_exists(point->directory) && stored_run_read(point->directory, &run, &ignored)) {
    if (run.settings.model.seed != seed)
      (void)fprintf(notes,
                    "z2surf: %s keeps its seed, %" PRIu64 ". It was begun with other settings, or "
                    "by hand. To continue it, repeat those settings; for new data, choose another "
                    "run.output.\n",
                    point->directory, run.settings.model.seed);
    seed = run.settings.model.seed;
    stored_run_destroy(&run);
  }
  points_move(points, number, point->directory, seed);
}

static bool add_combinations(const Axes *axes, const Source *source, Points *points, Error *error) {
  for (int point = 0; point < axes->points; point++) {
    Choice choice = axes_choice(axes, point);
    Settings settings;
    if (!choice_settings(&choice, source, &settings, error))
      return false;
    settings.defaulted[SETTING_SEED] = false;
    (void)snprintf(settings.given[SETTING_SEED], sizeof *settings.given, "the scan");
    points_add(points, &settings);
  }
  return true;
}

/* The parts of a divided scan do not announce: they are many, and all spell alike. */
static void find_earlier_names(const ScanRequest *request, const Axes *axes, const Source *source,
                               Scan *scan) {
  const char *output = source->settings.output;
  bool announces = request->will_run && request->parts == 1;
  Words siblings = {0};
  Claim turn = {0};
  Error notice = {0};
  if (announces)
    siblings_announced(output, &turn, &siblings);
  siblings_stored(output, &siblings);
  likeness_adopt(axes, source, &siblings, &scan->points, &notice);
  if (announces)
    siblings_announce(output, &scan->points, &turn, scan->announcement);
  if (notice.message[0])
    (void)fprintf(request->notes, "z2surf: %s\n", notice.message);
  words_destroy(&siblings);
}

/* A scan that has begun goes on, and a point that may not start then fails by itself. */
static bool check_new(const Points *points, Error *error) {
  bool ok = true;
  for (int point = 0; ok && point < points->count; point++) {
    Settings settings;
    points_settings(points, point, &settings);
    ok = settings_check_new(&settings, error);
  }
  for (int point = 0; !ok && point < points->count; point++)
    ok = stored_run_exists(points->list[point].directory);
  return ok;
}

static bool combine(const ScanRequest *request, const Axes *axes, const Source *source, Scan *scan,
                    Error *error) {
  Points *points = &scan->points;
  if (!add_combinations(axes, source, points, error))
    return false;
  Choice any = axes_choice(axes, 0);
  bool names_by_hand = choice_sets(&any, SETTING_OUTPUT);
  if ((!names_by_hand && !likeness_check_values(axes, points, error)) ||
      !points_check_apart(points, error))
    return false;
  if (!names_by_hand)
    find_earlier_names(request, axes, source, scan);
  if (!check_new(points, error))
    return false;
  points_keep_share(points, request->part, request->parts);
  for (int point = 0; point < points->count; point++)
    give_seed(axes, source, points, point, request->notes);
  return true;
}

static bool add_scan(const ScanRequest *request, Scan *scan, Error *error) {
  const char *config = request->words[0];
  Source source = {.file = held_file_make(config),
                   .overrides = request->overrides,
                   .override_count = request->override_count};
  Axes axes;
  bool ok =
      axes_parse(request->words + 1, request->word_count - 1, &axes, error) &&
      settings_read(config, source.overrides, source.override_count, &source.settings, error) &&
      combine(request, &axes, &source, scan, error);
  axes_destroy(&axes);
  held_file_destroy(&source.file);
  return ok;
}

static bool is_override(const char *word) {
  char key[SETTINGS_PLACE_SIZE] = "";
  size_t length = strcspn(word, "=");
  return word[length] && length < sizeof key && variable_is_meant(memcpy(key, word, length));
}

static bool add_runs(const ScanRequest *request, Points *points, Error *error) {
  bool ok = true;
  for (int next = 0; ok && next < request->word_count;) {
    if (points->count == MAX_POINTS)
      return fail(error, STATUS_USAGE, "there are more than %d runs.", MAX_POINTS);
    const char *config = request->words[next++];
    Words overrides = {0};
    for (int i = 0; i < request->override_count; i++)
      words_add(&overrides, "%s", request->overrides[i]);
    while (next < request->word_count && is_override(request->words[next]))
      words_add(&overrides, "%s", request->words[next++]);
    Settings settings;
    ok = settings_read(config, overrides.list, overrides.count, &settings, error);
    if (ok)
      points_add(points, &settings);
    words_destroy(&overrides);
  }
  ok = ok && points_check_apart(points, error) && check_new(points, error);
  points_keep_share(points, request->part, request->parts);
  return ok;
}

bool scan_make(const ScanRequest *request, Scan *scan, Error *error) {
  *scan = (Scan){.announcement = allocate(1, sizeof(Claim))};
  bool ok = request->lists_runs ? add_runs(request, &scan->points, error)
                                : add_scan(request, scan, error);
  if (ok)
    points_link(&scan->points);
  return ok;
}

void scan_destroy(Scan *scan) {
  if (scan->announcement)
    claim_release(scan->announcement);
  free(scan->announcement);
  points_destroy(&scan->points);
}
