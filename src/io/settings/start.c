/* The settings that wait for a first start, or for the stored run. */
#include "table.h"

#include <string.h>

enum { USUAL_BINS = 1000 };

bool settings_resolve(Settings *settings, int ranks, Error *error) {
  Model *model = &settings->model;
  if (!settings_is_given(settings, SETTING_SWEEPS))
    model->sweeps = model_default_sweeps(model);
  if (!settings_is_given(settings, SETTING_SHIFTS) && model_has_lines(model))
    model->shifts = model_default_shifts(model);
  if (!settings_is_given(settings, SETTING_BIN))
    settings->bin = settings->iterations < USUAL_BINS
                        ? 1
                        : (settings->iterations + USUAL_BINS / 2) / USUAL_BINS;
  if (!settings_is_given(settings, SETTING_REPLICAS)) {
    int chains = model->patch == PATCH_ALL ? 1 : ranks;
    settings->replicas = chains < MAX_REPLICAS ? chains : MAX_REPLICAS;
  }
  return rules_check_length(settings, error);
}

/* For the keys that hold an int or an int64_t. */
static int64_t count_of(const Settings *settings, SettingKey key) {
  const void *field = (const char *)settings + setting_table[key].offset;
  return setting_table[key].kind == KIND_INT ? *(const int *)field : *(const int64_t *)field;
}

static void inherit(Settings *settings, const Settings *stored, SettingKey key) {
  const Setting *setting = &setting_table[key];
  if (setting->absent == ABSENT_AT_START && !settings_is_given(settings, key) &&
      setting_is_used(settings, key))
    memcpy((char *)settings + setting->offset, (const char *)stored + setting->offset,
           setting->kind == KIND_INT ? sizeof(int) : sizeof(int64_t));
}

static bool may_follow(const Settings *settings, const Settings *stored, SettingKey key) {
  if (setting_table[key].change == CHANGE_GROW)
    return count_of(settings, key) >= count_of(stored, key);
  return setting_table[key].change == CHANGE_FREE ||
         strcmp(value_text(settings, key).text, value_text(stored, key).text) == 0;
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
