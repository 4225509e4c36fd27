#include "likeness.h"

#include <stdlib.h>
#include <string.h>

#include "z2surf/base/bits.h"
#include "z2surf/base/memory.h"
#include "z2surf/base/units.h"
#include "z2surf/store/stored_run.h"

/* Of all settings but the directory, as the program itself spells them. */
static uint64_t fingerprint(Settings *settings) {
  char text[4 * SETTINGS_PATH_SIZE] = "";
  settings->output[0] = '\0';
  FILE *stream = fmemopen(text, sizeof text - 1, "w");
  if (stream) {
    settings_print(settings, stream);
    (void)fclose(stream);
  }
  uint64_t sum = 0;
  for (size_t i = 0; text[i]; i++)
    sum += bits_hash((unsigned char)text[i], i << 8);
  return sum;
}

/* Something that has a number, by its fingerprint. */
typedef struct {
  uint64_t print;
  int number;
} Printed;

static int by_print(const void *a, const void *b) {
  const Printed *first = a, *second = b;
  if (first->print != second->print)
    return first->print < second->print ? -1 : 1;
  return first->number - second->number;
}

static bool has_run(const Axes *axes, int axis, int value, const Points *points) {
  for (int point = 0; point < points->count; point++)
    if (axes_index(axes, axis, point) == value && stored_run_exists(points->list[point].directory))
      return true;
  return false;
}

static bool check_axis(const Axes *axes, int axis, const Points *points, const uint64_t *prints,
                       Error *error) {
  const Words *texts = &axes->list[axis].values;
  const char *name = axes->list[axis].variable.name;
  Printed *values = allocate((size_t)texts->count, sizeof *values);
  for (int point = 0; point < points->count; point++) {
    int value = axes_index(axes, axis, point);
    values[value] = (Printed){bits_hash(prints[point], values[value].print), value};
  }
  qsort(values, (size_t)texts->count, sizeof *values, by_print);
  bool ok = true;
  for (int i = 1; ok && i < texts->count; i++) {
    int a = values[i - 1].number, b = values[i].number;
    if (values[i - 1].print != values[i].print)
      continue;
    if (strcmp(texts->list[a], texts->list[b]) == 0)
      ok = fail(error, STATUS_USAGE, "the value %s of %s is given twice.", texts->list[a], name);
    else if (!has_run(axes, axis, a, points) || !has_run(axes, axis, b, points))
      ok = fail(error, STATUS_USAGE,
                "%s %s and %s give the same settings. They are one value, or these runs ignore %s.",
                name, texts->list[a], texts->list[b], name);
  }
  free(values);
  return ok;
}

bool likeness_check_values(const Axes *axes, const Points *points, Error *error) {
  uint64_t *prints = allocate((size_t)points->count, sizeof *prints);
  for (int point = 0; point < points->count; point++) {
    Settings settings;
    points_settings(points, point, &settings);
    prints[point] = fingerprint(&settings);
  }
  bool ok = true;
  for (int axis = 0; ok && axis < axes->count; axis++)
    ok = check_axis(axes, axis, points, prints, error);
  free(prints);
  return ok;
}

/* A default that is spelt out is the same setting. */
static uint64_t resolved_fingerprint(Settings *settings) {
  Error ignored; /* choice_settings() has tried */
  (void)settings_resolve(settings, 1, &ignored);
  return fingerprint(settings);
}

/* What this scan varies, an earlier one may have had in its file. Only the run knows that value.
 * Its seed, however, is not the one that was typed. */
static void add_stored_values(const Axes *axes, const Settings *stored, Choice *choice,
                              Words *scratch) {
  json_t *groups = settings_to_json(stored);
  for (int axis = 0; axis < axes->count; axis++) {
    Variable whole = variable_at((int)axes->list[axis].variable.key);
    const char *group = words_add(scratch, "%.*s", (int)strcspn(whole.name, "."), whole.name);
    const json_t *value = json_object_get(json_object_get(groups, group), whole.label);
    if (!value || whole.key == SETTING_SEED)
      continue;
    char *text = json_is_string(value) ? NULL : json_dumps(value, JSON_ENCODE_ANY);
    choice->list[choice->count++] =
        (Assignment){whole, words_add(scratch, "%s", text ? text : json_string_value(value))};
    free(text);
  }
  json_decref(groups);
}

/* Which point a sibling would be. False if it is none that these settings could continue. A run
 * that cannot be read counts by its name, so that its fault is shown and it is not done again. */
static bool identify(const char *directory, const Axes *axes, const Source *source,
                     uint64_t *print) {
  Words scratch = {0};
  Choice named, choice = {0};
  Settings settings;
  StoredRun run;
  Error ignored;
  bool stored = stored_run_read(directory, &run, &ignored);
  bool ok = choice_from_name(directory + strlen(source->settings.output),
                             stored ? run.settings.start : "", &named, &scratch);
  if (stored)
    add_stored_values(axes, &run.settings, &choice, &scratch);
  for (int i = 0; ok && i < named.count; i++)
    choice.list[choice.count++] = named.list[i];
  ok = ok && choice_settings(&choice, source, &settings, &ignored);
  if (ok && stored) {
    Settings resumed = settings;
    if (!axes_give_seeds(axes))
      resumed.model.seed = run.settings.model.seed;
    ok = settings_resume(&resumed, &run.settings, &ignored);
  }
  if (ok)
    *print = resolved_fingerprint(&settings);
  if (stored)
    stored_run_destroy(&run);
  words_destroy(&scratch);
  return ok;
}

static int by_text(const void *a, const void *b) {
  return strcmp(*(const char *const *)a, *(const char *const *)b);
}

/* The siblings, sorted and each once; those that are a point's own directory become NULL. */
static const char **find_strangers(const Words *siblings, const Points *points, bool *at_home) {
  size_t count = (size_t)siblings->count, kept = 0;
  const char **sorted = allocate(count, sizeof(char *));
  const char **strangers = allocate(count, sizeof(char *));
  for (size_t i = 0; i < count; i++)
    sorted[i] = siblings->list[i];
  qsort((void *)sorted, count, sizeof(char *), by_text);
  for (size_t i = 0; i < count; i++)
    if (kept == 0 || strcmp(sorted[i], sorted[kept - 1]) != 0) {
      strangers[kept] = sorted[i];
      sorted[kept++] = sorted[i];
    }
  for (int point = 0; point < points->count; point++) {
    const char **found = bsearch((const void *)&points->list[point].directory, (void *)sorted, kept,
                                 sizeof(char *), by_text);
    at_home[point] = found != NULL;
    if (found)
      strangers[found - sorted] = NULL;
  }
  free((void *)sorted);
  return strangers;
}

static int print_homeless(const Points *points, const bool *at_home, Printed *printed) {
  int count = 0;
  for (int point = 0; point < points->count; point++) {
    if (at_home[point])
      continue;
    Settings settings;
    points_settings(points, point, &settings);
    printed[count++] = (Printed){resolved_fingerprint(&settings), point};
  }
  qsort(printed, (size_t)count, sizeof *printed, by_print);
  return count;
}

void likeness_adopt(const Axes *axes, const Source *source, const Words *siblings, Points *points,
                    Error *notice) {
  bool *at_home = allocate((size_t)points->count, sizeof *at_home);
  const char **strangers = find_strangers(siblings, points, at_home);
  Printed *homes = allocate((size_t)siblings->count, sizeof *homes);
  Printed *homeless = allocate((size_t)points->count, sizeof *homeless);
  int homeless_count = siblings->count ? print_homeless(points, at_home, homeless) : 0;
  int home_count = 0, moved = 0;
  for (int i = 0; homeless_count > 0 && i < siblings->count; i++)
    if (strangers[i] && identify(strangers[i], axes, source, &homes[home_count].print))
      homes[home_count++].number = i;
  qsort(homes, (size_t)home_count, sizeof *homes, by_print);

  for (int p = 0, h = 0; p < homeless_count && h < home_count;) {
    if (homeless[p].print != homes[h].print) {
      ++*(homeless[p].print < homes[h].print ? &p : &h);
      continue;
    }
    int point = homeless[p++].number;
    const char *home = strangers[homes[h++].number];
    if (moved++ == 0)
      notice_add(notice, "%s has the settings of %s, and takes its place.", home,
                 points->list[point].directory);
    points_move(points, point, home, points->list[point].seed);
  }
  if (moved > 1)
    notice_add(notice, "So it is with %s.", units_count(moved - 1, "more point").text);
  free(homeless);
  free(homes);
  free((void *)strangers);
  free(at_home);
}
