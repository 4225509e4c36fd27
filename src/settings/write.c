#include "write.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The shortest of the usual precisions that reads back as the same double. */
static Phrase real_text(double value) {
  Phrase text = phrase("%.15g", value);
  for (int digits = 16; digits <= 17 && strtod(text.text, NULL) != value; digits++)
    text = phrase("%.*g", digits, value);
  return text;
}

static Phrase duration_text(double seconds) {
  if (fmod(seconds, 3600) == 0)
    return phrase("%.0fh", seconds / 3600);
  if (fmod(seconds, 60) != 0)
    return phrase("%ss", real_text(seconds).text);
  int minutes = (int)(seconds / 60);
  return minutes < 60 ? phrase("%dm", minutes) : phrase("%d:%02d:00", minutes / 60, minutes % 60);
}

static json_t *list_json(const int *entries, int count) {
  json_t *list = json_array();
  for (int i = 0; i < count; i++)
    if (json_array_append_new(list, json_integer(entries[i])) != 0) {
      json_decref(list);
      return NULL;
    }
  return list;
}

/* Jansson's integers are signed, and it refuses to read larger ones. */
static json_t *seed_json(uint64_t seed) {
  return seed <= INT64_MAX ? json_integer((json_int_t)seed)
                           : json_string(phrase("%" PRIu64, seed).text);
}

bool value_is_keyword(const Settings *settings, SettingKey key) {
  const Setting *setting = &setting_table[key];
  if (setting->kind == KIND_PLATEAU)
    return settings->analysis.automatic_plateau;
  bool zero = true;
  for (size_t i = 0; i < setting->size; i++)
    zero = zero && ((const char *)settings)[setting->offset + i] == 0;
  return setting->keyword && zero;
}

static json_t *value_json(const Settings *settings, SettingKey key) {
  const Setting *setting = &setting_table[key];
  const void *field = setting_field(settings, key);
  const int *whole = field;
  const double *real = field;
  int dimension = settings->model.geometry.dimension;
  if (value_is_keyword(settings, key))
    return json_string(setting->keyword);
  switch (setting->kind) {
  case KIND_INT:
  case KIND_PATCH:
    return json_integer(*whole);
  case KIND_INT64:
    return json_integer(*(const int64_t *)field);
  case KIND_SEED:
    return seed_json(*(const uint64_t *)field);
  case KIND_REAL:
    return json_real(*real);
  case KIND_CHOICE:
    return json_string(setting->choices[*whole]);
  case KIND_PATH:
  case KIND_START:
  case KIND_TARGET:
    return json_string(field);
  case KIND_DURATION:
    return json_string(duration_text(*real).text);
  case KIND_EXTENTS:
    return list_json(settings->model.geometry.extent, dimension);

  case KIND_GRID:
    return list_json(whole, whole[3] ? 4 : 3);
  case KIND_RANGE:
  case KIND_PLATEAU:
    break;
  }
  return list_json(whole, 2);
}

json_t *settings_to_json(const Settings *settings) {
  json_t *json = json_object();
  for (SettingKey key = 0; key < SETTING_COUNT; key++) {
    if (!setting_is_used(settings, key))
      continue;
    Phrase group = setting_group(key);
    if (!json_object_get(json, group.text))
      json_object_set_new(json, group.text, json_object());
    if (json_object_set_new(json_object_get(json, group.text), setting_member(key),
                            value_json(settings, key)) != 0) {
      json_decref(json);
      return NULL;
    }
  }
  return json;
}

json_t *settings_lasting_to_json(const Settings *settings) {
  json_t *json = json_object();
  for (SettingKey key = 0; key < SETTING_COUNT; key++)
    if (setting_table[key].change == CHANGE_NEVER && setting_is_used(settings, key))
      json_object_set_new(json, settings_key_name(key), value_json(settings, key));
  return json;
}

Phrase number_text(const json_t *json) {
  if (json_is_integer(json))
    return phrase("%" JSON_INTEGER_FORMAT, json_integer_value(json));
  return json_is_real(json) ? real_text(json_real_value(json)) : (Phrase){""};
}

Phrase value_text(const Settings *settings, SettingKey key) {
  if (!setting_is_used(settings, key))
    return phrase("not set");
  if (setting_table[key].kind == KIND_SEED)
    return phrase("%" PRIu64, *(const uint64_t *)setting_field(settings, key));
  json_t *json = value_json(settings, key);
  Phrase text = number_text(json);
  if (json_is_string(json))
    text = phrase("\"%s\"", json_string_value(json));
  for (size_t i = 0; i < json_array_size(json); i++)
    text = phrase("%s%s%s%s", text.text, i ? ", " : "[", number_text(json_array_get(json, i)).text,
                  i + 1 == json_array_size(json) ? "]" : "");
  json_decref(json);
  return text;
}

static void print_path(const char *path, FILE *stream) {
  (void)fputc('"', stream);
  for (; *path; path++)
    (void)fprintf(stream, "%s%c", *path == '"' || *path == '\\' ? "\\" : "", *path);
  (void)fputc('"', stream);
}

void settings_print(const Settings *settings, FILE *stream) {
  Phrase open = {""};
  for (SettingKey key = 0; key < SETTING_COUNT; key++) {
    if (!setting_is_used(settings, key))
      continue;
    Phrase group = setting_group(key);
    if (strcmp(group.text, open.text) != 0)
      (void)fprintf(stream, "%s%-8s = {", open.text[0] ? " };\n" : "", group.text);
    open = group;
    (void)fprintf(stream, " %s = ", setting_member(key));
    if (setting_takes_path(&setting_table[key]))
      print_path(setting_field(settings, key), stream);
    else
      (void)fputs(value_text(settings, key).text, stream);
    (void)fputc(';', stream);
  }
  (void)fputs(" };\n", stream);
}
