/* The settings that wait for a first start, or for the stored run. */
#include <string.h>

#include "rules.h"
#include "snake.h"
#include "write.h"
#include "z2surf/base/minmax.h"
#include "z2surf/model/tuning.h"
#include "z2surf/snake/choice.h"

static bool finish(Settings *settings, Error *error) {
  if (!settings_starts_from_run(settings))
    settings->model.start_checksum = 0;
  return rules_check_length(settings, error) &&
         (!model_is_snake(&settings->model) || snake_settings_check(settings, error));
}

/* What is spelt out stays as it is. */
static void resolve_calendar(Settings *settings) {
  const int64_t most_growth = 1024;
  const int64_t snake_bin = 4; /* in shorter bins, a short run would miss its slowest modes */
  bool snake = model_is_snake(&settings->model);
  bool least_given = settings_is_given(settings, SETTING_THERMALIZATION);
  if (!least_given)
    settings->thermalization =
        (snake ? snake_thermalization : tuning_thermalization)(&settings->model);
  if (!settings_is_given(settings, SETTING_MAX_THERMALIZATION))
    settings->max_thermalization = settings->thermalization * (least_given ? 1 : most_growth);
  else if (!least_given)
    settings->thermalization = min_int64(settings->thermalization, settings->max_thermalization);
  bool bin_given = settings_is_given(settings, SETTING_BIN);
  if (!bin_given)
    settings->bin = snake ? snake_bin : 1;
  if (!settings_is_given(settings, SETTING_BINNING))
    settings->binning = bin_given ? BINNING_FIXED : BINNING_GROWING;
}

bool settings_resolve(Settings *settings, int ranks, Error *error) {
  Model *model = &settings->model;
  bool chooses = model->algorithm == ALGORITHM_AUTO;
  if (chooses && !rules_take_algorithm(settings, automatic_algorithm(settings), error))
    return false;
  if (model_is_snake(model))
    snake_settings_resolve(settings);
  bool automatic = model->patch == PATCH_AUTO;
  if (automatic)
    model->patch = model->span > 1 || model->patches > 1 ? max_int(2, tuning_patch(model))
                                                         : tuning_patch(model);
  if (model->patch == PATCH_ALL)
    model->patches = model->span = 0;
  if (!settings_is_given(settings, SETTING_SWEEPS))
    model->sweeps = tuning_sweeps(model);
  if (model->levels == 0 && model_has_lines(model))
    model->levels = model->span > 1 ? 1 : tuning_levels(model, automatic);
  if (model->patches == 0 && model->patch != PATCH_ALL)
    model->patches = tuning_patches(model, automatic);
  if (model->span == 0 && model->patch != PATCH_ALL)
    model->span = automatic ? tuning_span(model) : 1;
  if (!settings_is_given(settings, SETTING_SHIFTS) && model_has_worm(model))
    model->shifts = tuning_shifts(model);
  resolve_calendar(settings);
  if (!settings_is_given(settings, SETTING_START))
    (void)snprintf(settings->start, sizeof settings->start, "cold");

  if (!settings_is_given(settings, SETTING_REPLICAS)) {
    int chains = model->patch == PATCH_ALL ? 1 : ranks;
    if (chooses && model_is_snake(model) && settings->job.grid.ranks[0] == 0)
      chains = automatic_snake_replicas(model, ranks);
    settings->replicas = min_int(chains, MAX_REPLICAS);
  }
  return finish(settings, error);
}

bool settings_check_new(const Settings *settings, Error *error) {
  const Model *model = &settings->model;
  if (model->geometry.dimension != 4 || model->beta < model_transition(model) ||
      !settings->analysis.automatic_plateau)
    return true;
  Settings trial = *settings;
  if (model->algorithm == ALGORITHM_AUTO &&
      !rules_take_algorithm(&trial, automatic_algorithm(settings), error))
    return false;
  const Result *result = settings_analysis(&trial).target.result;
  return !result || !(result->topics & TOPIC_PLATEAU) ||
         settings_fail(settings, SETTING_TARGET, error,
                       "\"%s\"%s is unreachable: there is no string at this beta, which is not "
                       "below 0.4407. Give another target",
                       trial.target.text,
                       settings_is_given(settings, SETTING_TARGET) ? "" : ", the default,");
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
  if (setting_takes_path(&setting_table[key])) /* its text may be cut short */
    return strcmp(setting_field(a, key), setting_field(b, key)) == 0;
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
    return *(const int *)setting_field(settings, key) >= *(const int *)setting_field(stored, key);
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
  if (settings->model.algorithm == ALGORITHM_AUTO &&
      !rules_take_algorithm(settings, stored->model.algorithm, error))
    return false;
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
  return first == SETTING_COUNT ? finish(settings, error)
                                : refuse_change(settings, stored, first, others, error);
}
