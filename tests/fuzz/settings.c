/* A libFuzzer target for the settings reader. An input is a file, then overrides, each after a
 * byte 1. Besides not crashing, the reader must give a printable message for what it refuses, and
 * what it accepts must survive being printed and being stored. */
#include "z2surf/settings/settings.h"

#include "z2surf/base/memory.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_OVERRIDES = 4 };

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void require(bool holds, const char *property, const Error *error) {
  if (holds)
    return;
  (void)fprintf(stderr, "Broken: %s. Last message: %s\n", property, error->message);
  abort();
}

static void check_refusal(const Error *error) {
  require(error->status == STATUS_USAGE, "a bad setting has status 2", error);
  json_t *text = json_string(error->message);
  require(text && error->message[0] && !strpbrk(error->message, "\n\r\033"),
          "a message is one line of UTF-8", error);
  json_decref(text);
}

static bool same(const Settings *a, const Settings *b) {
  json_t *left = settings_to_json(a), *right = settings_to_json(b);
  bool equal = json_equal(left, right);
  json_decref(left);
  json_decref(right);
  return equal;
}

static void check_round_trips(const Settings *settings) {
  Error error = {0};
  Settings printed, stored;
  char *text = NULL;
  size_t size = 0;
  FILE *stream = open_memstream(&text, &size);
  require(stream != NULL, "there is memory", &error);
  settings_print(settings, stream);
  (void)fclose(stream);
  require(settings_parse("printed.cfg", text, size, NULL, 0, &printed, &error) &&
              same(settings, &printed),
          "printed settings read back equal", &error);
  free(text);

  json_t *json = settings_to_json(settings);
  require(settings_from_json(json, NULL, &stored, &error) && same(settings, &stored),
          "stored settings read back equal", &error);
  json_decref(json);
  require(settings_resume(&printed, &stored, &error), "equal settings resume", &error);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  /* Without a slash or an escape, an @include cannot leave the working directory. */
  if (size == 0 ||
      (memchr(data, '@', size) && (memchr(data, '/', size) || memchr(data, '\\', size))))
    return 0;
  const uint8_t *separator = memchr(data, 1, size);
  size_t file_size = separator ? (size_t)(separator - data) : size;
  char *tail = memcpy(allocate(size - file_size + 1, 1), data + file_size, size - file_size);
  const char *overrides[MAX_OVERRIDES] = {0};
  int count = 0;
  for (char *rest = separator ? tail + 1 : NULL; rest && count < MAX_OVERRIDES;)
    overrides[count++] = strsep(&rest, "\001");

  Settings settings;
  Error error = {0};
  if (settings_parse("input.cfg", (const char *)data, file_size, overrides, count, &settings,
                     &error) &&
      settings_resolve(&settings, 3, &error))
    check_round_trips(&settings);
  else
    check_refusal(&error);
  free(tail);
  return 0;
}
