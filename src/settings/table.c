#include "table.h"

#include <string.h>

#define FIELD(member) .offset = offsetof(Settings, member), .size = sizeof(((Settings *)0)->member)

static const char *const algorithms[] = {"A1",      "A2",    "A1nr", "A2nr", "CF",
                                         "cluster", "snake", "auto", NULL};
static const char *const weight_forms[] = {"constant", "bessel", "axis", "adaptive", NULL};
static const char *const kernels[] = {KERNEL_NAMES, NULL};
static const char *const generators[] = {GENERATOR_NAMES, NULL};
static const char *const maths[] = {"portable", "system", NULL};
static const char *const binnings[] = {"fixed", "growing", NULL};

/* Round, and below MAX_STEPS, so that sums of counts cannot overflow. */
#define MAX_COUNT 1e16

static bool has_lines(const Settings *settings) {
  return model_has_lines(&settings->model);
}

static bool has_worm(const Settings *settings) {
  return model_has_worm(&settings->model);
}

static bool is_snake(const Settings *settings) {
  return model_is_snake(&settings->model);
}

static bool has_constant_weight(const Settings *settings) {
  return has_worm(settings) && settings->model.weight == WEIGHT_CONSTANT;
}

static bool has_mass(const Settings *settings) {
  return settings->model.mass > 0;
}

static bool has_tension(const Settings *settings) {
  return settings->model.string_tension > 0;
}

static bool has_patch(const Settings *settings) {
  return settings->model.patch != PATCH_ALL;
}

static bool has_reach(const Settings *settings) {
  return settings->model.reach > 0;
}

static bool has_wrap(const Settings *settings) {
  return settings->model.wrap > 0;
}

static bool has_relative_error(const Settings *settings) {
  return settings->relative_error > 0;
}

static bool has_target(const Settings *settings) {
  return settings->target.text[0] != '\0';
}

bool settings_starts_hot(const Settings *settings) {
  return strcmp(settings->start, "hot") == 0;
}

/* So it seems, too, until an absent run.start is filled in. */
bool settings_starts_from_run(const Settings *settings) {
  return !settings_starts_hot(settings) && strcmp(settings->start, "cold") != 0;
}

const Setting setting_table[SETTING_COUNT] = {
#define SETTING(key, ...) {__VA_ARGS__},
#include "z2surf/settings/keys.def"
#undef SETTING
};

bool setting_is_used(const Settings *settings, SettingKey key) {
  return !setting_table[key].used || setting_table[key].used(settings);
}

bool settings_is_given(const Settings *settings, SettingKey key) {
  return settings->given[key][0] != '\0';
}

const char *settings_key_name(SettingKey key) {
  return setting_table[key].name;
}

const char *settings_algorithm_name(Algorithm algorithm) {
  return algorithms[algorithm];
}

SettingKey setting_find(const char *name) {
  SettingKey key = 0;
  while (key < SETTING_COUNT && strcmp(name, setting_table[key].name) != 0)
    key++;
  return key;
}

Phrase setting_group(SettingKey key) {
  const char *name = setting_table[key].name;
  return phrase("%.*s", (int)strcspn(name, "."), name);
}

const char *setting_member(SettingKey key) {
  const char *name = setting_table[key].name;
  return name + strcspn(name, ".") + 1;
}

bool setting_is_group(const char *name) {
  for (SettingKey key = 0; key < SETTING_COUNT; key++)
    if (strcmp(name, setting_group(key).text) == 0)
      return true;
  return false;
}
