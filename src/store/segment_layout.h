/* The datasets of a segment, for its reader and its writer. */
#pragma once

#include "manifest.h"
#include "z2surf/base/minmax.h"

#define TOKEN_ATTRIBUTE "commit"

enum { NAME_CHECKSUM_DIGITS = 8 };

typedef struct {
  Dataset bins, replica, bin;
  int64_t rows, columns;
  int64_t buffer_rows; /* rows of one transfer */
} Layout;

static inline Layout layout_make(const Manifest *manifest, int64_t rows) {
  int64_t columns = manifest->stored.count;
  return (Layout){.bins = {"bins", HDF_REAL, 2, {rows, columns}, 0},
                  .replica = {"replica", HDF_INTEGER, 1, {rows}, 0},
                  .bin = {"bin", HDF_INTEGER, 1, {rows}, 0},
                  .rows = rows,
                  .columns = columns,
                  .buffer_rows = max_int64(min_int64(HDF_BUFFER_WORDS / columns, rows), 1)};
}

/* The next transfer among the rows [first, end). */
static inline Part layout_rows(const Layout *layout, int64_t first, int64_t end) {
  int64_t count = min_int64(end - first, layout->buffer_rows);
  return (Part){.offset = {first}, .count = {count, layout->columns}};
}
