#include "variable.h"

#include <string.h>

#include "z2surf/base/spelling.h"

static const Variable SHORT_FORMS[VARIABLE_COUNT - SETTING_COUNT] = {
    {"L0", "L0", SETTING_EXTENT, 1},
    {"L", "L", SETTING_EXTENT, ~0U},
    {"Ls", "Ls", SETTING_EXTENT, ~1U},
    {"beta", "beta", SETTING_BETA, 0}};

Variable variable_at(int index) {
  if (index >= SETTING_COUNT)
    return SHORT_FORMS[index - SETTING_COUNT];
  const char *name = settings_key_name((SettingKey)index);
  return (Variable){name, strchr(name, '.') + 1, (SettingKey)index, 0};
}

bool variable_is_meant(const char *word) {
  size_t group = strcspn(word, ".");
  const char *member = word + group + (word[group] == '.');
  bool like_key = *member && !member[strspn(member, "abcdefghijklmnopqrstuvwxyz_0123456789")];
  for (int i = 0; i < VARIABLE_COUNT; i++) {
    const char *name = variable_at(i).name;
    if (like_key ? strncmp(word, name, group + 1) == 0 : strcmp(word, name) == 0)
      return true;
  }
  return false;
}

bool variable_find(const char *word, Variable *variable, Error *error) {
  Guess guess = {.typed = word};
  for (int i = 0; i < VARIABLE_COUNT; i++) {
    *variable = variable_at(i);
    if (strcmp(word, variable->name) == 0)
      return true;
    guess_consider(&guess, variable->name);
  }
  fail(error, STATUS_USAGE,
       "cannot scan over '%.200s': use L0, L, Ls, beta or a key such as update.patch.", word);
  if (guess.name)
    notice_add(error, "Did you mean '%s'?", guess.name);
  return false;
}

bool choice_sets(const Choice *choice, SettingKey key) {
  for (int i = 0; i < choice->count; i++)
    if (choice->list[i].variable.key == key)
      return true;
  return false;
}

/* The extents while variables change them, each as it was typed. */
typedef struct {
  int dimension;
  const char *texts[MAX_DIMENSION];
} Extents;

static Extents extents_of(const Settings *settings, Words *scratch) {
  const Geometry *geometry = &settings->model.geometry;
  Extents extents = {.dimension = geometry->dimension};
  for (int mu = 0; mu < extents.dimension; mu++)
    extents.texts[mu] = words_add(scratch, "%d", geometry->extent[mu]);
  return extents;
}

static void override_extents(const Assignment *assignment, Extents *extents, Words *overrides,
                             Words *scratch) {
  const char *list = "";
  for (int mu = 0; mu < extents->dimension; mu++) {
    if (assignment->variable.directions >> mu & 1)
      extents->texts[mu] = assignment->value;
    list = words_add(scratch, "%s%s,", list, extents->texts[mu]);
  }
  words_add(overrides, "%s=[%s]", settings_key_name(SETTING_EXTENT), list);
}

static bool add_overrides(const Choice *choice, const Source *source, Words *overrides,
                          Words *scratch, Error *error) {
  Extents extents = extents_of(&source->settings, scratch);
  bool typed_whole = false;
  for (const Assignment *each = choice->list; each < choice->list + choice->count; each++) {
    const Variable *variable = &each->variable;
    if (!variable->directions) {
      words_add(overrides, "%s=%s", settings_key_name(variable->key), each->value);
      typed_whole |= variable->key == SETTING_EXTENT;
      continue;
    }
    if (strchr(each->value, ','))
      return fail(error, STATUS_USAGE, "%s takes one whole number a point, without a comma.",
                  variable->name);
    if (typed_whole) {
      Settings so_far;
      if (!held_file_read(&source->file, overrides->list, overrides->count, &so_far, error))
        return false;
      extents = extents_of(&so_far, scratch);
      typed_whole = false;
    }
    override_extents(each, &extents, overrides, scratch);
  }
  return true;
}

/* The reader takes each value for a --set, which the user has not typed. */
static bool blame(const Choice *choice, Error *error) {
  static const char place[] = "--set: ";
  const Error cause = *error;
  fail(error, cause.status, "at");
  for (int i = 0; i < choice->count; i++)
    notice_add(error, "%s %.100s%s", choice->list[i].variable.name, choice->list[i].value,
               i + 1 < choice->count ? "," : ":");
  bool has_place = strncmp(cause.message, place, strlen(place)) == 0;
  notice_add(error, "%s", cause.message + (has_place ? strlen(place) : 0));
  return false;
}

bool choice_settings(const Choice *choice, const Source *source, Settings *settings, Error *error) {
  Words overrides = {0}, scratch = {0};
  for (int i = 0; i < source->override_count; i++)
    words_add(&overrides, "%s", source->overrides[i]);
  const char *directory = source->settings.output;
  for (const Assignment *each = choice->list; each < choice->list + choice->count; each++)
    directory = words_add(&scratch, "%s-%s_%s", directory, each->variable.label, each->value);
  words_add(&overrides, "%s=%s", settings_key_name(SETTING_OUTPUT), directory);
  bool ok = add_overrides(choice, source, &overrides, &scratch, error) &&
            held_file_read(&source->file, overrides.list, overrides.count, settings, error);
  if (ok) { /* some faults show only with the defaults of a first start */
    Settings resolved = *settings;
    ok = settings_resolve(&resolved, 1, error);
  }
  words_destroy(&overrides);
  words_destroy(&scratch);
  return ok || blame(choice, error);
}

/* The length of the longest "-LABEL_" at the start of `text`, or 0. */
static size_t read_label(const char *text, Variable *variable) {
  size_t longest = 0;
  for (int i = 0; *text == '-' && i < VARIABLE_COUNT; i++) {
    Variable each = variable_at(i);
    size_t length = strlen(each.label) + 2;
    if (length > longest && strncmp(text + 1, each.label, length - 2) == 0 &&
        text[length - 1] == '_') {
      longest = length;
      *variable = each;
    }
  }
  return longest;
}

bool choice_from_name(const char *suffix, const char *start, Choice *choice, Words *values) {
  for (choice->count = 0; *suffix && choice->count < VARIABLE_COUNT; choice->count++) {
    Assignment *assignment = &choice->list[choice->count];
    const char *value = suffix + read_label(suffix, &assignment->variable);
    if (value == suffix)
      return false;
    bool is_start =
        assignment->variable.key == SETTING_START && strncmp(value, start, strlen(start)) == 0;
    Variable next;
    for (suffix = value + (is_start ? strlen(start) : 0); *suffix && !read_label(suffix, &next);)
      suffix++;
    assignment->value = words_add(values, "%.*s", (int)(suffix - value), value);
  }
  return !*suffix && choice->count > 0;
}
