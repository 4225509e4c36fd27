#include "z2surf/campaign/points.h"

#include <stdlib.h>
#include <string.h>

#include "z2surf/base/memory.h"

struct ChangedWord {
  size_t offset;
  char bytes[8];
};

enum { WORD = sizeof((struct ChangedWord){0}.bytes) };
_Static_assert(sizeof(Settings) % WORD == 0, "settings are compared word by word");

Changes changes_make(const Settings *from, const Settings *to) {
  struct ChangedWord found[sizeof *to / WORD];
  size_t count = 0;
  for (size_t offset = 0; offset < sizeof *to; offset += WORD)
    if (memcmp((const char *)from + offset, (const char *)to + offset, WORD) != 0) {
      found[count].offset = offset;
      memcpy(found[count++].bytes, (const char *)to + offset, WORD);
    }
  return (Changes){(int)count,
                   memcpy(allocate(count, sizeof *found), found, count * sizeof *found)};
}

void changes_apply(const Changes *changes, const Settings *from, Settings *to) {
  memcpy(to, from, sizeof *to);
  for (int i = 0; i < changes->count; i++)
    memcpy((char *)to + changes->words[i].offset, changes->words[i].bytes, WORD);
}

void changes_destroy(Changes *changes) {
  free(changes->words);
  *changes = (Changes){0};
}

static ScanPoint point_make(const Points *points, const Settings *settings) {
  size_t size = strlen(settings->output) + 1;
  return (ScanPoint){.directory = memcpy(allocate(size, 1), settings->output, size),
                     .seed = settings->model.seed,
                     .changes = changes_make(&points->first, settings),
                     .origin = NO_POINT};
}

static void point_destroy(ScanPoint *point) {
  free(point->directory);
  changes_destroy(&point->changes);
}

void points_add(Points *points, const Settings *settings) {
  size_t count = (size_t)points->count;
  if (count == 0)
    memcpy(&points->first, settings, sizeof *settings);
  if ((count & (count - 1)) == 0)
    points->list = reallocate(points->list, 2 * count + 1, sizeof *points->list);
  points->list[points->count++] = point_make(points, settings);
}

void points_settings(const Points *points, int point, Settings *settings) {
  changes_apply(&points->list[point].changes, &points->first, settings);
}

void points_move(Points *points, int point, const char *directory, uint64_t seed) {
  Settings settings;
  points_settings(points, point, &settings);
  (void)snprintf(settings.output, sizeof settings.output, "%s", directory);
  settings.model.seed = seed;
  point_destroy(&points->list[point]);
  points->list[point] = point_make(points, &settings);
}

typedef struct {
  const char *directory;
  int point;
} Address;

static int by_directory(const void *a, const void *b) {
  return strcmp(((const Address *)a)->directory, ((const Address *)b)->directory);
}

static Address *sorted_addresses(const Points *points) {
  Address *addresses = allocate((size_t)points->count, sizeof *addresses);
  for (int i = 0; i < points->count; i++)
    addresses[i] = (Address){points->list[i].directory, i};
  qsort(addresses, (size_t)points->count, sizeof *addresses, by_directory);
  return addresses;
}

bool points_check_apart(const Points *points, Error *error) {
  Address *addresses = sorted_addresses(points);
  bool apart = true;
  for (int i = 1; apart && i < points->count; i++)
    if (by_directory(&addresses[i - 1], &addresses[i]) == 0)
      apart = fail(error, STATUS_USAGE, "two points would have the same directory, %s.",
                   addresses[i].directory);
  free(addresses);
  return apart;
}

void points_keep_share(Points *points, int part, int parts) {
  int kept = 0;
  for (int i = 0; i < points->count; i++)
    if (i % parts == part)
      points->list[kept++] = points->list[i];
    else
      point_destroy(&points->list[i]);
  points->count = kept;
}

void points_link(Points *points) {
  Address *addresses = sorted_addresses(points);
  for (int i = 0; i < points->count; i++) {
    Settings settings;
    points_settings(points, i, &settings);
    const Address *found = bsearch(&(Address){.directory = settings.start}, addresses,
                                   (size_t)points->count, sizeof *addresses, by_directory);
    if (found && found->point != i && settings_starts_from_run(&settings))
      points->list[i].origin = found->point;
  }
  free(addresses);
}

void points_destroy(Points *points) {
  for (int i = 0; i < points->count; i++)
    point_destroy(&points->list[i]);
  free(points->list);
  points->list = NULL;
  points->count = 0;
}
