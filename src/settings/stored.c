/* The settings in a checkpoint, which another version of the program may have written. */
#include <string.h>

#include "rules.h"
#include "snake.h"
#include "value.h"
#include "write.h"
#include "z2surf/base/minmax.h"

/* Format 1 does not record which values were defaults. These were its defaults. */
static const struct {
  SettingKey key;
  const char *text;
} first_defaults[] = {{SETTING_ALGORITHM, "\"A1\""},
                      {SETTING_PATCH, "\"all\""},
                      {SETTING_WEIGHT_FORM, "\"adaptive\""},
                      {SETTING_WEIGHT_C, "1"},
                      {SETTING_SEED, "1"},
                      {SETTING_THERMALIZATION, "1000"}};

json_t *settings_defaulted_to_json(const Settings *settings) {
  json_t *list = json_array();
  for (SettingKey key = 0; key < SETTING_COUNT; key++)
    if (settings->defaulted[key] && setting_table[key].change == CHANGE_NEVER &&
        setting_is_used(settings, key))
      json_array_append_new(list, json_string(settings_key_name(key)));
  return list;
}

static void mark_defaulted(const json_t *list, Settings *settings) {
  for (size_t i = 0; i < json_array_size(list); i++) {
    const char *name = json_string_value(json_array_get(list, i));
    if (name && setting_find(name) != SETTING_COUNT)
      settings->defaulted[setting_find(name)] = true;
  }
  for (size_t i = 0; !list && i < sizeof first_defaults / sizeof *first_defaults; i++) {
    SettingKey key = first_defaults[i].key;
    settings->defaulted[key] = strcmp(value_text(settings, key).text, first_defaults[i].text) == 0;
  }
}

static bool store_json(Settings *settings, SettingKey key, const json_t *json, Error *error) {
  Phrase numbers[MAX_DIMENSION];
  Value value = {.is_list = json_is_array(json), .count = 1};
  if (value.is_list)
    value.count = (int)json_array_size(json);
  for (int i = 0; i < value.count && i < MAX_DIMENSION; i++) {
    const json_t *entry = value.is_list ? json_array_get(json, (size_t)i) : json;
    numbers[i] = number_text(entry);
    value.words[i] = json_is_string(entry) ? json_string_value(entry) : numbers[i].text;
  }
  memcpy(settings->given[key], settings->source, sizeof settings->source);
  return value_store(settings, key, &value, error);
}

static bool load_json(const json_t *json, Settings *settings, Error *error) {
  for (SettingKey key = 0; key < SETTING_COUNT; key++) {
    const json_t *group = json_object_get(json, setting_group(key).text);
    const json_t *value = json_object_get(group, setting_member(key));
    if (value && !store_json(settings, key, value, error))
      return false;
  }
  if (!rules_fill_defaults(settings, error))
    return false;
  for (SettingKey key = 0; key < SETTING_COUNT; key++) {
    const char *before = setting_table[key].before;
    if (before && !settings_is_given(settings, key) &&
        !value_store_word(settings, key, before, error))
      return false;
  }
  settings->max_thermalization = max_int64(settings->max_thermalization, settings->thermalization);
  if (settings->model.algorithm == ALGORITHM_AUTO)
    return settings_fail(settings, SETTING_ALGORITHM, error, "was never chosen");
  if (!rules_apply(settings, error))
    return false;
  if (settings->model.patch == PATCH_AUTO)
    return settings_fail(settings, SETTING_PATCH, error, "was never chosen");
  /* A default must never stand in for what the chain was run with. */
  for (SettingKey key = 0; key < SETTING_COUNT; key++)
    if (setting_table[key].change != CHANGE_FREE && !setting_table[key].before &&
        setting_is_used(settings, key) && !settings_is_given(settings, key))
      return settings_fail(settings, key, error, "is missing");
  return rules_check_length(settings, error) &&
         (!model_is_snake(&settings->model) || snake_settings_check(settings, error));
}

bool settings_from_json(const json_t *json, const json_t *defaulted, Settings *settings,
                        Error *error) {
  memset(settings, 0, sizeof *settings);
  (void)snprintf(settings->source, sizeof settings->source, "stored settings");
  if (!load_json(json, settings, error)) {
    error->status = STATUS_FAILED;
    return false;
  }
  mark_defaulted(defaulted, settings);
  return true;
}

bool settings_json_is_newer(const json_t *json, char key[SETTINGS_PLACE_SIZE]) {
  const char *group = NULL, *member = NULL;
  json_t *members = NULL, *value = NULL;
  json_object_foreach((json_t *)json, group, members) {
    json_object_foreach(members, member, value) {
      (void)snprintf(key, SETTINGS_PLACE_SIZE, "%s.%s", group, member);
      if (strcmp(group, "job") != 0 && setting_find(key) == SETTING_COUNT)
        return true;
    }
  }
  return false;
}
