/* Tables of records, and JSON texts, in an HDF5 file. */
#pragma once

#include <jansson.h>

#include "hdf.h"

/* A member of a record. A table is stored as one dataset for each member. */
typedef struct {
  const char *name;
  size_t offset, size;
  HdfKind kind;
  int since; /* the first format that has it; in earlier ones it is left as it is */
} Member;

#define MEMBER(group, Record, member, kind, since)                                                 \
  { group "/" #member, offsetof(Record, member), sizeof(((Record *)0)->member), kind, since }

/* Writes a table or reads it, as the file was opened. The members end with {0}. Arrays of numbers
 * go by direction. */
void hdf_move_table(HdfFile *file, const Member *members, void *records, size_t record_size,
                    int64_t count, int dimension);

/* Takes the JSON over. */
void hdf_put_json(HdfFile *file, const char *name, json_t *json);

/* NULL after a failure. */
json_t *hdf_get_json(HdfFile *file, const char *name);
