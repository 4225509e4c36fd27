/* The settings that wait for a first start, or for the stored run. */
#include <string.h>

#include "rules.h"
#include "write.h"
#include "z2surf/base/minmax.h"
#include "z2surf/model/tuning.h"

enum { USUAL_BINS = 1000 };

bool settings_resolve(Settings *settings, int ranks, Error *error) {
  Model *model = &settings->model;
  bool automatic = model->patch == PATCH_AUTO;
  if (automatic) model->patch = model->span > 1 || model->patches > 1 ? max_int(2, tuning_patch(model)) : tuning_patch(model);
 if (model->patch == PATCH_ALL) model->patches = model->span = 0;
  if (!settings_is_given(settings, SETTING_SWEEPS))
    model->sweeps = tuning_sweeps(model);
  if (model->levels == 0 && model_has_lines(model))
    model->levels = model->span > 1 ? 1 : tuning_levels(model, automatic);
  if (model->patches == 0 && model->patch != PATCH_ALL)
    model->patches = tuning_patches(model, automatic);
  if (model->span == 0 && model->patch != PATCH_ALL)
    model->span = automatic ? tuning_span(model) : 1;
  if (!settings_is_given(settings, SETTING_SHIFTS) && model_has_lines(model))
    model->shifts = tuning_shifts(model);
  if (!settings_is_given(settings, SETTING_THERMALIZATION))
    settings->thermalization = tuning_thermalization(model);
  if (!settings_is_given(settings, SETTING_BIN))
    settings->bin = settings->iterations < USUAL_BINS
                        ? 1
                        : (settings->iterations + USUAL_BINS / 2) / USUAL_BINS;
  if (!settings_is_given(settings, SETTING_REPLICAS)) {
    int chains = model->patch == PATCH_ALL ? 1 : ranks;
    settings->replicas = min_int(chains, MAX_REPLICAS);
  }
  return rules_check_length(settings, error);
}

/* For the keys that hold an int or an int64_t. */
static int64_t count_of(const Settings *settings, SettingKey key) {
  const void *field = (const char *)settings + setting_table[key].offset;
  return setting_table[key].kind == KIND_INT ? *(const int *)field : *(const int64_t *)field;
}

/* Defaults change from release to release, and a run keeps those that it started with. */
static void inherit(Settings *settings, const Settings *stored, SettingKey key) {
  const Setting *setting = &setting_table[key];
  bool was_default = setting->change == CHANGE_NEVER && stored->defaulted[key];
  if (key == SETTING_PATCH && settings->model.patch == PATCH_AUTO)
    settings->model.patch = stored->model.patch;
  if (settings->defaulted[key] && (was_default || setting->absent == ABSENT_AT_START) &&
      setting_is_used(settings, key) && setting_is_used(stored, key))
    memcpy((char *)settings + setting->offset, (const char *)stored + setting->offset,
           setting->size);
  settings->defaulted[key] |= was_default;
}

static bool is_equal(const Settings *a, const Settings *b, SettingKey key) {
  return strcmp(value_text(a, key).text, value_text(b, key).text) == 0;
}

bool settings_differ(const Settings *a, const Settings *b) {
  for (SettingKey key = 0; key < SETTING_COUNT; key++)
    if (key != SETTING_OUTPUT && strcmp(setting_group(key).text, "job") != 0 &&
        !is_equal(a, b, key))
      return true;
  return false;
}

static bool may_follow(const Settings *settings, const Settings *stored, SettingKey key) {
  if (setting_table[key].change == CHANGE_GROW)
    return count_of(settings, key) >= count_of(stored, key);
  return setting_table[key].change == CHANGE_FREE || is_equal(settings, stored, key);
}

static bool refuse_change(const Settings *settings, const Settings *stored, SettingKey key,
                          const char *others, Error *error) {
  bool by_default = !settings_is_given(settings, key) && setting_is_used(settings, key);
  return settings_fail(
      settings, key, error,
      "is %s%s, but in the stored run it is %s, and it %s. Restore it, or start a new run with "
      "another run.output%s",
      value_text(settings, key).text, by_default ? " by default" : "", value_text(stored, key).text,
      setting_table[key].change == CHANGE_GROW ? "may only grow" : "cannot change", others);
}

bool settings_resume(Settings *settings, const Settings *stored, Error *error) {
  SettingKey first = SETTING_COUNT;
  char others[sizeof error->message / 2] = "";
  for (SettingKey key = 0; key < SETTING_COUNT; key++) {
    inherit(settings, stored, key);
    if (may_follow(settings, stored, key))
      continue;
    size_t used = strlen(others);
    if (first == SETTING_COUNT)
      first = key;
    else if (setting_is_used(settings, key) && setting_is_used(stored, key))
      (void)snprintf(others + used, sizeof others - used, "%s %s is %s (stored: %s)",
                     used ? "," : ". Also,", settings_key_name(key), value_text(settings, key).text,
                     value_text(stored, key).text);
  }
  return first == SETTING_COUNT ? rules_check_length(settings, error)
                                : refuse_change(settings, stored, first, others, error);
}

Calendar settings_calendar(const Settings *settings) {
  return (Calendar){model_rounds_per_iteration(&settings->model), settings->thermalization,
                    settings->bin};
}
