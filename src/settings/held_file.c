#include "z2surf/settings/held_file.h"

#include <stdlib.h>
#include <string.h>

#include "text.h"

HeldFile held_file_make(const char *path) {
  HeldFile file = {.path = path};
  (void)snprintf(file.name, sizeof file.name, "%s", text_path(path).text);
  file.bytes = text_load(path, &file.size);
  Error ignored;
  char *text = file.bytes ? text_decode(path, file.bytes, file.size, &ignored) : NULL;
  if (!text || strchr(text, '@')) /* an @include needs the path */
    held_file_destroy(&file);
  free(text);
  return file;
}

void held_file_destroy(HeldFile *file) {
  free(file->bytes);
  file->bytes = NULL;
}

/* Putting the file's name on each token is most of the reader's time, so it gets none. */
bool held_file_read(const HeldFile *file, const char *const *overrides, int override_count,
                    Settings *settings, Error *error) {
  Error nameless;
  if (!file->bytes ||
      !settings_parse("", file->bytes, file->size, overrides, override_count, settings, &nameless))
    return settings_read(file->path, overrides, override_count, settings, error);
  memcpy(settings->source, file->name, sizeof settings->source);
  for (SettingKey key = 0; key < SETTING_COUNT; key++)
    if (settings->given[key][0] == ':')
      (void)snprintf(settings->given[key], sizeof settings->given[key], "%s",
                     phrase("%s%s", file->name, settings->given[key]).text);
  return true;
}
