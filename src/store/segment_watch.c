#include "segment_watch.h"

#include <stdlib.h>
#include <sys/stat.h>

#include "segment.h"
#include "z2surf/base/bits.h"
#include "z2surf/base/memory.h"

/* 0 for a file that is not there. */
static uint64_t look_at(const char *directory, const SegmentRecord *record) {
  struct stat file;
  if (stat(path_join(directory, record->file).text, &file) != 0)
    return 0;
  return bits_hash(file.st_ino, 0) + bits_hash((uint64_t)file.st_size, 1) +
         bits_hash((uint64_t)file.st_ctim.tv_sec, 2) + bits_hash((uint64_t)file.st_ctim.tv_nsec, 3);
}

void segment_watch_add(SegmentWatch *watch, const char *directory, const Manifest *manifest) {
  watch->looks = reallocate(watch->looks, (size_t)manifest->segment_count, sizeof(uint64_t));
  for (; watch->count < manifest->segment_count; watch->count++)
    watch->looks[watch->count] = look_at(directory, &manifest->segments[watch->count]);
}

bool segment_watch_check(SegmentWatch *watch, const char *directory, const Manifest *manifest,
                         Error *error) {
  for (int64_t i = 0; i < watch->count; i++) {
    const SegmentRecord *record = &manifest->segments[i];
    uint64_t look = look_at(directory, record);
    if ((look == 0 || look != watch->looks[i]) &&
        segment_check(directory, manifest, record, NULL, error) != FAULT_NONE)
      return false;
    watch->looks[i] = look;
  }
  segment_watch_add(watch, directory, manifest);
  return true;
}

void segment_watch_destroy(SegmentWatch *watch) {
  free(watch->looks);
}
