#include "value.h"

#include "messages.h"
#include "number.h"
#include "text.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

_Static_assert(sizeof(Algorithm) == sizeof(int) && sizeof(WeightForm) == sizeof(int) &&
                   sizeof(KernelChoice) == sizeof(int) && sizeof(Binning) == sizeof(int),
               "choices are stored as int");

static const char out_of_range[] = "is out of range";

/* Like those of number.h, these functions return NULL or the fault. */

static const char *read_whole(const Setting *setting, const char *text, int64_t *value) {
  bool negative = false;
  uint64_t magnitude = 0;
  const char *fault = number_whole(text, &negative, &magnitude);
  if (fault)
    return fault;
  if ((negative && magnitude > 0) || magnitude < (uint64_t)setting->low ||
      magnitude > (uint64_t)setting->high)
    return out_of_range;
  *value = (int64_t)magnitude;
  return NULL;
}

static const char *read_int(const Setting *setting, const char *text, int *value) {
  int64_t wide = 0;
  const char *fault = read_whole(setting, text, &wide);
  *value = (int)wide;
  return !fault && setting->kind == KIND_PATCH && wide % 2 ? "is odd" : fault;
}

/* A negative seed stands for its two's complement. */
static const char *read_seed(const char *text, uint64_t *seed) {
  bool negative = false;
  uint64_t magnitude = 0;
  const char *fault = number_whole(text, &negative, &magnitude);
  *seed = negative ? 0 - magnitude : magnitude;
  return !fault && negative && magnitude > UINT64_C(1) << 63 ? out_of_range : fault;
}

static const char *read_real(const Setting *setting, const char *text, double *value) {
  const char *fault =
      setting->kind == KIND_DURATION ? number_duration(text, value) : number_real(text, value);
  return !fault && !(*value >= setting->low && *value <= setting->high) ? out_of_range : fault;
}

static const char *read_choice(const Setting *setting, const char *text, int *choice) {
  for (*choice = 0; setting->choices[*choice]; ++*choice)
    if (strcasecmp(text, setting->choices[*choice]) == 0)
      return NULL;
  return "is unknown";
}

static const char *check_path_characters(const char *text) {
  while (*text) {
    int code = 0;
    text += text_character(text, &code);
    if (code == INVALID_CHARACTER)
      return "is not UTF-8: save the file in that encoding, or keep to ASCII";
    if (code < ' ' || code == 0x7F || code == 0x85 || code == 0x2028 || code == 0x2029)
      return "holds a control character: separate directories with /, not with a backslash";
  }
  return NULL;
}

static const char *read_path(const char *text, char *path) {
  Phrase plain;
  if (text_plain(text, &plain) && !plain.text[0])
    return "is empty";
  if (text[0] == '$')
    return "starts with a variable, which only a shell expands: pass it with --set, outside "
           "single quotes";
  const char *home = "";
  if (text[0] == '~' && (text[1] == '/' || !text[1])) {
    home = getenv("HOME");
    text++;
    if (!home || home[0] != '/')
      return "starts at the home directory, but HOME does not name one";
  }
  int length = snprintf(path, SETTINGS_PATH_SIZE, "%s%s", home, text);
  if (length < 0 || length >= SETTINGS_PATH_SIZE)
    return "is too long";
  while (length > 1 && path[length - 1] == '/')
    path[--length] = '\0';
  return check_path_characters(path);
}

static const char *read_scalar(const Setting *setting, const Value *value, void *field) {
  Phrase word;
  static const char *const starts[] = {"cold", "hot", NULL};
  for (const char *const *start = starts; setting->kind == KIND_START && *start; start++)
    if (text_plain(value->words[0], &word) && strcasecmp(word.text, *start) == 0)
      return read_path(*start, field);
  if (setting_takes_path(setting))
    return value->bare ? "needs double quotes" : read_path(value->words[0], field);
  if (!text_plain(value->words[0], &word))
    return "is too long";
  const char *fault = "is not a list in square brackets";
  switch (setting->kind) {
  case KIND_SEED:
    return read_seed(word.text, field);
  case KIND_CHOICE:
    return read_choice(setting, word.text, field);
  case KIND_TARGET:
    if (!word.text[0] || strlen(word.text) >= setting->size)
      return "is no result";
    memcpy(field, word.text, strlen(word.text) + 1);
    return NULL;
  case KIND_DURATION:
    return read_real(setting, word.text, field);
  case KIND_PATCH:
    *(int *)field = PATCH_AUTO;
    return strcasecmp(word.text, "auto") == 0 ? NULL : read_int(setting, word.text, field);
  case KIND_INT:
    fault = read_int(setting, word.text, field);
    break;
  case KIND_INT64:
    fault = read_whole(setting, word.text, field);
    break;
  case KIND_REAL:
    fault = read_real(setting, word.text, field);
    break;
  default:
    break;
  }
  return !fault && value->quoted ? "is text: remove the quotes" : fault;
}

static bool refuse(const Settings *settings, SettingKey key, const Value *value,
                   const char *subject, const char *fault, Error *error) {
  return settings_fail(settings, key, error, "%s %s%s. Give %s, such as %s", subject, fault,
                       value->suspect_comma ? " (a decimal comma makes two entries of one)" : "",
                       setting_values(key).text, setting_table[key].example);
}

static Phrase show(const char *word, bool quoted) {
  return quoted || !word[0] ? phrase("\"%s\"", text_excerpt(word).text) : text_excerpt(word);
}

static bool store_list(Settings *settings, SettingKey key, const Value *value, Error *error) {
  const Setting *setting = &setting_table[key];
  if (!setting_takes_list(setting))
    return refuse(settings, key, value, "a list", "is not possible here", error);
  if (setting_takes_range(setting) ? value->count != 2
                                   : value->count < 3 || value->count > MAX_DIMENSION)
    return refuse(settings, key, value, phrase("a list of %d", value->count).text,
                  "has the wrong length", error);
  int entries[MAX_DIMENSION] = {0};
  for (int i = 0; i < value->count; i++) {
    Phrase word;
    const char *fault = text_plain(value->words[i], &word)
                            ? read_int(setting, word.text, &entries[i])
                            : "is too long";
    if (fault)
      return refuse(settings, key, value, show(value->words[i], false).text, fault, error);
  }
  if (setting->kind == KIND_EXTENTS) {
    settings->model.geometry.dimension = value->count;
    memcpy(settings->model.geometry.extent, entries, sizeof entries);
  } else if (setting->kind == KIND_GRID) {
    memcpy(settings->job.grid.ranks, entries, sizeof entries);
  } else {
    settings->analysis.automatic_plateau &= setting->kind != KIND_PLATEAU;
    memcpy((char *)settings + setting->offset, entries, setting->size);
  }
  return true;
}

static void store_keyword(Settings *settings, const Setting *setting) {
  memset((char *)settings + setting->offset, 0, setting->size);
  settings->analysis.automatic_plateau |= setting->kind == KIND_PLATEAU;
}

bool value_store(Settings *settings, SettingKey key, const Value *value, Error *error) {
  const Setting *setting = &setting_table[key];
  if (value->is_list)
    return store_list(settings, key, value, error);
  Phrase word;
  if (setting->keyword && text_plain(value->words[0], &word) &&
      strcasecmp(word.text, setting->keyword) == 0) {
    store_keyword(settings, setting);
    return true;
  }
  const char *fault = read_scalar(setting, value, (char *)settings + setting->offset);
  return !fault ||
         refuse(settings, key, value, show(value->words[0], value->quoted).text, fault, error);
}

bool value_store_word(Settings *settings, SettingKey key, const char *word, Error *error) {
  return value_store(settings, key, &(Value){.words = {word}, .count = 1}, error);
}
