/* A file and its --set overrides. */
#include "file.h"
#include "messages.h"
#include "rules.h"
#include "text.h"
#include "value.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Removes the first and last character if they are one of these pairs. */
static bool strip_pair(char **text, const char *pairs) {
  size_t length = strlen(*text);
  for (; length >= 2 && *pairs; pairs += 2)
    if ((*text)[0] == pairs[0] && (*text)[length - 1] == pairs[1]) {
      (*text)[length - 1] = '\0';
      ++*text;
      return true;
    }
  return false;
}

static Value split_list(char *text) {
  Value value = {.is_list = true};
  while (text && text[strspn(text, " ")]) {
    const char *word = strsep(&text, ",");
    if (value.count < MAX_DIMENSION)
      value.words[value.count] = word;
    value.count++;
  }
  return value;
}

/* 24x64x64, as the program prints extents. A leading 0x is that of a hexadecimal number. */
static void crosses_to_commas(char *text) {
  static const char times[] = "\u00d7";
  if (strchr(text, ',') || strncasecmp(text, "0x", 2) == 0)
    return;
  for (; *text; text++)
    if (strncmp(text, times, strlen(times)) == 0)
      memcpy(text, ", ", strlen(times));
    else if (*text == 'x' || *text == 'X')
      *text = ',';
}

/* The shell has been at an override, so quotes and brackets are optional and nothing is escaped. */
static bool store_override(Settings *settings, SettingKey key, const char *typed, Error *error) {
  Kind kind = setting_table[key].kind;
  bool is_path = setting_takes_path(&setting_table[key]);
  char buffer[SETTINGS_PATH_SIZE], *text = buffer;
  Phrase plain;
  if (is_path ? strlen(typed) >= sizeof buffer : !text_plain(typed, &plain))
    return settings_fail(settings, key, error, "%s is too long", text_excerpt(typed).text);
  (void)snprintf(buffer, sizeof buffer, "%s", is_path ? typed : plain.text);
  size_t length = strlen(buffer);
  if (!is_path && length > 0 && buffer[length - 1] == ';')
    buffer[length - 1] = '\0';
  strip_pair(&text, "\"\"''");
  bool takes_list = setting_takes_list(&setting_table[key]);
  if (kind == KIND_EXTENTS || kind == KIND_GRID)
    crosses_to_commas(text);
  bool is_list = takes_list && (strip_pair(&text, "[]()") || strchr(text, ','));
  Value value = is_list ? split_list(text) : (Value){.words = {text}, .count = 1};
  return value_store(settings, key, &value, error);
}

static bool apply_override(Settings *settings, const char *override, bool analysis_only,
                           Error *error) {
  const char *equals = strchr(override, '=');
  Phrase name;
  if (!equals || equals == override ||
      !text_plain(phrase("%.*s", (int)(equals - override), override).text, &name))
    return fail(error, STATUS_USAGE, "--set: '%s' is not KEY=VALUE, as in --set run.seed=3",
                text_excerpt(override).text);
  SettingKey key = setting_find(name.text);
  if (key == SETTING_COUNT)
    return setting_fail_unknown("--set", name.text, error);
  (void)snprintf(settings->given[key], sizeof settings->given[key], "--set");
  if (analysis_only && strcmp(setting_group(key).text, "analysis") != 0)
    return settings_fail(settings, key, error, "only analysis.* can be set for a stored run");
  return store_override(settings, key, equals + 1, error);
}

static bool apply_overrides(Settings *settings, const char *const *overrides, int count,
                            bool analysis_only, Error *error) {
  for (int i = 0; i < count; i++)
    if (!apply_override(settings, overrides[i], analysis_only, error))
      return false;
  return true;
}

static bool name_output(Settings *settings, const char *path, Error *error) {
  const char *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path;
  const char *extension = strrchr(name + strspn(name, "."), '.');
  int length = (int)(extension ? (size_t)(extension - name) : strlen(name));
  char output[SETTINGS_PATH_SIZE];
  (void)snprintf(output, sizeof output, "runs/%.*s", length, name);
  return value_store_word(settings, SETTING_OUTPUT, output, error) ||
         settings_fail(settings, SETTING_OUTPUT, error,
                       "is needed, since this file's name is not plain UTF-8 text");
}

bool settings_parse(const char *path, const char *bytes, size_t size, const char *const *overrides,
                    int override_count, Settings *settings, Error *error) {
  memset(settings, 0, sizeof *settings);
  (void)snprintf(settings->source, sizeof settings->source, "%s", text_path(path).text);
  if (!apply_overrides(settings, overrides, override_count, false, error))
    return false;
  bool skip[SETTING_COUNT];
  for (SettingKey key = 0; key < SETTING_COUNT; key++)
    skip[key] = settings_is_given(settings, key);
  /* These two say the same thing, so either replaces both. */
  if (skip[SETTING_WEIGHT_MASS] || skip[SETTING_STRING_TENSION])
    skip[SETTING_WEIGHT_MASS] = skip[SETTING_STRING_TENSION] = true;
  return file_store(settings, path, bytes, size, skip, error) &&
         rules_fill_defaults(settings, error) && rules_apply(settings, error) &&
         (settings_is_given(settings, SETTING_OUTPUT) || name_output(settings, path, error));
}

bool settings_read(const char *path, const char *const *overrides, int override_count,
                   Settings *settings, Error *error) {
  size_t size = 0;
  char *bytes = text_load(path, &size);
  if (!bytes) {
    const char *cause = strerror(errno);
    return fail(error, STATUS_USAGE, "%s: cannot read the settings file: %s", text_path(path).text,
                cause);
  }
  bool sound = settings_parse(path, bytes, size, overrides, override_count, settings, error);
  free(bytes);
  return sound;
}

bool settings_override_analysis(Settings *settings, const char *const *overrides,
                                int override_count, Error *error) {
  return apply_overrides(settings, overrides, override_count, true, error) &&
         rules_check_plateau(settings, error);
}
