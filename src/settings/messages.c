#include "messages.h"

#include "text.h"
#include "z2surf/base/minmax.h"
#include "z2surf/base/spelling.h"

#include <limits.h>
#include <stdarg.h>
#include <string.h>

bool settings_fail(const Settings *settings, SettingKey key, Error *error, const char *format,
                   ...) {
  char fault[sizeof error->message];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(fault, sizeof fault, format, arguments);
  va_end(arguments);
  const char *place = settings_is_given(settings, key) ? settings->given[key] : settings->source;
  return fail(error, STATUS_USAGE, "%s: %s: %s", place, settings_key_name(key), fault);
}

static Phrase list_choices(const char *const *choices) {
  Phrase list = phrase("\"%s\"", choices[0]);
  for (int i = 1; choices[i]; i++)
    list = phrase("%s%s\"%s\"", list.text, choices[i + 1] ? ", " : " or ", choices[i]);
  return list;
}

static Phrase describe_kind(const Setting *setting) {
  Phrase range = phrase("from %.10g to %.10g", setting->low, setting->high);
  switch (setting->kind) {
  case KIND_INT:
  case KIND_INT64:
    return phrase("a whole number %s", range.text);
  case KIND_SEED:
    return phrase("a whole number of at most 64 bits");
  case KIND_REAL:
    return phrase("a number %s", range.text);
  case KIND_CHOICE:
    return list_choices(setting->choices);
  case KIND_PATH:
    return phrase("a path");
  case KIND_START:
    return phrase("\"cold\", \"hot\" or the path of a run");
  case KIND_TARGET:
    return phrase("a result's path in the summary");
  case KIND_DURATION:
    return phrase("a time from %gs to %gs, in s, m, h or d or as [D-]H:M:S", setting->low,
                  setting->high);
  case KIND_PATCH:
    return phrase("an even number %s, or \"auto\"", range.text);
  case KIND_RANGE:
  case KIND_PLATEAU:
    return phrase("a list of 2 whole numbers %s", range.text);
  case KIND_EXTENTS:
  case KIND_GRID:
    break;
  }
  return phrase("a list of 3 or 4 whole numbers %s", range.text);
}

Phrase setting_values(SettingKey key) {
  const Setting *setting = &setting_table[key];
  Phrase kind = describe_kind(setting);
  return setting->keyword ? phrase("\"%s\" or %s", setting->keyword, kind.text) : kind;
}

void settings_print_help(FILE *stream) {
  for (SettingKey key = 0; key < SETTING_COUNT; key++) {
    const Setting *setting = &setting_table[key];
    (void)fprintf(stream, "  %-24s%s\n", setting->name, setting->meaning);
    (void)fprintf(stream, "  %-24svalues: %s\n", "", setting_values(key).text);
    (void)fprintf(stream, "  %-24sdefault: %s%s\n", "", setting->fallback,
                  setting->unless ? setting->unless : "");
  }
}

/* A part of a key counts as one edit from it. */
static int distance(const char *typed, const char *known) {
  int edits = edit_distance(typed, (int)strlen(typed), known);
  return strlen(typed) >= 4 && strcasestr(known, typed) ? min_int(edits, 1) : edits;
}

static Phrase list_groups(void) {
  Phrase list = setting_group(0);
  for (SettingKey key = 1; key < SETTING_COUNT; key++)
    if (strcmp(setting_group(key).text, setting_group(key - 1).text) != 0)
      list = phrase("%s, %s", list.text, setting_group(key).text);
  return list;
}

static Phrase list_members(const char *group) {
  Phrase list = {""};
  for (SettingKey key = 0; key < SETTING_COUNT; key++)
    if (strcmp(setting_group(key).text, group) == 0)
      list = phrase("%s%s%s", list.text, list.text[0] ? ", " : "", setting_member(key));
  return list;
}

/* The member weighs more than the group, so that a key in the wrong group is recognised. */
static Phrase nearest_name(const char *group, const char *member) {
  Phrase nearest = {""};
  int best = INT_MAX;
  for (SettingKey key = 0; key < SETTING_COUNT; key++) {
    Phrase home = setting_group(key);
    int to_member = 4 * distance(member, setting_member(key)) +
                    (group[0] ? min_int(2 * distance(group, home.text), 7) : 1);
    int to_group = group[0] ? INT_MAX : 4 * distance(member, home.text);
    if (min_int(to_member, to_group) < best) {
      best = min_int(to_member, to_group);
      nearest = to_group < to_member ? home : phrase("%s", settings_key_name(key));
    }
  }
  return nearest;
}

bool setting_fail_unknown(const char *place, const char *name, Error *error) {
  if (setting_is_group(name))
    return fail(error, STATUS_USAGE, "%s: %s: is a group; name one of its keys: %s", place, name,
                list_members(name).text);
  Phrase typed = text_excerpt(name);
  const char *dot = strrchr(typed.text, '.');
  Phrase group = phrase("%.*s", dot ? (int)(dot - typed.text) : 0, typed.text);
  Phrase nearest = nearest_name(group.text, dot ? dot + 1 : typed.text);
  Phrase known = setting_is_group(group.text)
                     ? phrase("The keys of %s are %s", group.text, list_members(group.text).text)
                     : phrase("Every key is in one of the groups %s", list_groups().text);
  return fail(error, STATUS_USAGE, "%s: %s: unknown key; did you mean %s? %s", place, typed.text,
              nearest.text, known.text);
}
