/* The datasets of one table in a segment, for its reader and its writer. */
#pragma once

#include "manifest.h"
#include "z2surf/base/minmax.h"

#define TOKEN_ATTRIBUTE "commit"

enum { NAME_CHECKSUM_DIGITS = 8 };

typedef struct {
  Dataset bins, replica, bin;
  Table table;
  int64_t rows, columns;
  int64_t buffer_rows; /* rows of one transfer */
} Rows;

static inline Dataset segment_dataset(Table table, const char *name, Dataset dataset) {
  (void)snprintf(dataset.name, sizeof dataset.name, "%s%s", table_prefix(table), name);
  return dataset;
}

static inline Rows rows_make(const Manifest *manifest, Table table, int64_t rows) {
  int64_t columns = manifest->stored[table].count;
  Dataset index = {"", HDF_INTEGER, 1, {rows}, 0};
  return (Rows){
      .bins = segment_dataset(table, "bins", (Dataset){"", HDF_REAL, 2, {rows, columns}, 0}),
      .replica = segment_dataset(table, "replica", index),
      .bin = segment_dataset(table, "bin", index),
      .table = table,
      .rows = rows,
      .columns = columns,
      .buffer_rows = max_int64(min_int64(HDF_BUFFER_WORDS / max_int64(columns, 1), rows), 1)};
}

/* The next transfer among the rows [first, end). */
static inline Part rows_next(const Rows *rows, int64_t first, int64_t end) {
  int64_t count = min_int64(end - first, rows->buffer_rows);
  return (Part){.offset = {first}, .count = {count, rows->columns}};
}
