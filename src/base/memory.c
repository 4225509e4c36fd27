#include "z2surf/base/memory.h"

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { CACHE_LINE = 64, HUGE_PAGE = 2 << 20 };

static void *or_exit(void *block, size_t count, size_t size) {
  if (!block) {
    (void)fprintf(stderr, "z2surf: out of memory: %.3g bytes more were refused\n",
                  (double)count * (double)size);
    _Exit(1);
  }
  return block;
}

static size_t bytes_of(size_t count, size_t size) {
  if (size && count > SIZE_MAX / 2 / size)
    or_exit(NULL, count, size);
  size_t bytes = count * size;
  return bytes ? bytes : 1;
}

void *allocate(size_t count, size_t size) {
  return or_exit(calloc(1, bytes_of(count, size)), count, size);
}

void *allocate_aligned(size_t count, size_t size) {
  size_t bytes = bytes_of(count, size);
  size_t alignment = bytes >= HUGE_PAGE ? HUGE_PAGE : CACHE_LINE;
  bytes = (bytes + alignment - 1) / alignment * alignment;
  void *block = or_exit(aligned_alloc(alignment, bytes), count, size);
#ifdef MADV_HUGEPAGE
  if (alignment == HUGE_PAGE)
    (void)madvise(block, bytes, MADV_HUGEPAGE);
#endif
  return memset(block, 0, bytes);
}

void *reallocate(void *block, size_t count, size_t size) {
  return or_exit(realloc(block, bytes_of(count, size)), count, size);
}
