#include "axes.h"

#include <string.h>

#include "z2surf/campaign/points.h"
#include "z2surf/campaign/range.h"

/* A variable may change some of what an earlier one has set, as L0 after L, but not all of it. */
static bool check_collisions(const Axes *axes, const Variable *added, Error *error) {
  unsigned overwritten = added->directions ? added->directions : ~0U;
  for (int i = axes->count - 1; i >= 0; i--) {
    const Variable *earlier = &axes->list[i].variable;
    if (earlier->key != added->key)
      continue;
    unsigned own = earlier->directions ? earlier->directions : ~0U;
    if (strcmp(earlier->name, added->name) == 0)
      return fail(error, STATUS_USAGE, "the variable %s is given twice.", added->name);
    if (!(own & ~overwritten))
      return fail(error, STATUS_USAGE,
                  "the variables %s and %s collide: the first would have no effect.%s",
                  earlier->name, added->name,
                  added->key == SETTING_EXTENT ? " L sets all extents, and Ls all but L0." : "");
    overwritten |= own;
  }
  return true;
}

static bool add_axis(Axes *axes, const char *word, Error *error) {
  Variable variable;
  if (!variable_find(word, &variable, error) || !check_collisions(axes, &variable, error))
    return false;
  axes->list[axes->count++] = (ScanAxis){.variable = variable};
  return true;
}

/* Takes a value or a range. `earlier` is the number of combinations of the axes before. */
static bool add_values(ScanAxis *axis, const char *text, int earlier, Error *error) {
  static const char job[] = "job."; /* where colons are those of a time */
  const char *name = axis->variable.name;
  if (!text[strspn(text, " \t")])
    return fail(error, STATUS_USAGE, "%s has an empty value.", name);
  bool is_range = strncmp(name, job, strlen(job)) != 0 && range_is_meant(text);
  ValueRange range = {.count = 1};
  if (is_range && !range_parse(text, MAX_POINTS, &range, error))
    return false;
  if ((axis->values.count + range.count) * earlier > MAX_POINTS)
    return fail(error, STATUS_USAGE, "the scan has more than %d points.", MAX_POINTS);
  for (int i = 0; i < range.count; i++)
    words_add(&axis->values, "%s", is_range ? range_value(&range, i).text : text);
  return true;
}

static bool add_lines(ScanAxis *axis, const char *word, int earlier, Error *error) {
  for (;; word++) {
    Words line = {0};
    size_t length = strcspn(word, "\n");
    bool ok = add_values(axis, words_add(&line, "%.*s", (int)length, word), earlier, error);
    words_destroy(&line);
    word += length;
    if (!ok || !*word)
      return ok;
  }
}

bool axes_parse(const char *const *words, int count, Axes *axes, Error *error) {
  *axes = (Axes){.points = 1};
  if (count == 0)
    return fail(error, STATUS_USAGE, "scan needs a variable and its values, as in: L0 6 8 10");
  for (int next = 0; next < count;) {
    if (!add_axis(axes, words[next++], error))
      return false;
    ScanAxis *axis = &axes->list[axes->count - 1];
    while (next < count && !variable_is_meant(words[next]))
      if (!add_lines(axis, words[next++], axes->points, error))
        return false;
    if (axis->values.count == 0)
      return fail(error, STATUS_USAGE, "%s needs at least one value.", axis->variable.name);
    axes->points *= axis->values.count;
  }
  return true;
}

void axes_destroy(Axes *axes) {
  for (int i = 0; i < axes->count; i++)
    words_destroy(&axes->list[i].values);
}

int axes_index(const Axes *axes, int axis, int point) {
  for (int later = axes->count - 1; later > axis; later--)
    point /= axes->list[later].values.count;
  return point % axes->list[axis].values.count;
}

Choice axes_choice(const Axes *axes, int point) {
  Choice choice = {.count = axes->count};
  for (int i = 0; i < axes->count; i++) {
    const ScanAxis *axis = &axes->list[i];
    choice.list[i] = (Assignment){axis->variable, axis->values.list[axes_index(axes, i, point)]};
  }
  return choice;
}

bool axes_give_seeds(const Axes *axes) {
  return axes->count == 1 && axes->list[0].variable.key == SETTING_SEED;
}
