#include "hdf_table.h"

#include <stdlib.h>
#include <string.h>

#include "z2surf/base/memory.h"

enum { WORD = sizeof(uint64_t) };

void hdf_move_table(HdfFile *file, const Member *members, void *records, size_t record_size,
                    int64_t count, int dimension) {
  for (const Member *member = members; member->name; member++) {
    if (member->since > file->format)
      continue;
    bool by_direction = member->kind != HDF_TEXT && member->size > WORD;
    size_t size = by_direction ? (size_t)dimension * WORD : member->size;
    Dataset dataset = {
        .kind = member->kind, .rank = 1 + by_direction, .shape = {count, dimension}, .width = size};
    (void)snprintf(dataset.name, sizeof dataset.name, "%s", member->name);
    char *column = allocate((size_t)count, size), *first = (char *)records + member->offset;
    if (file->writing) {
      for (size_t i = 0; i < (size_t)count; i++)
        memcpy(column + i * size, first + i * record_size, size);
      hdf_put(file, &dataset, column);
    } else {
      hdf_get(file, &dataset, column);
      for (size_t i = 0; i < (size_t)count; i++) /* a string keeps the record's final zero */
        memcpy(first + i * record_size, column + i * size, size - (member->kind == HDF_TEXT));
    }
    free(column);
  }
}

static Dataset text_dataset(const char *name, size_t size) {
  Dataset dataset = {.kind = HDF_TEXT, .width = size};
  (void)snprintf(dataset.name, sizeof dataset.name, "%s", name);
  return dataset;
}

void hdf_put_json(HdfFile *file, const char *name, json_t *json) {
  char *text =
      json ? json_dumps(json, strcmp(name, "layout") == 0 ? JSON_COMPACT : JSON_INDENT(2)) : NULL;
  if (text) {
    Dataset dataset = text_dataset(name, strlen(text) + 1);
    hdf_put(file, &dataset, text);
  } else {
    hdf_reject(file, "/%s does not convert to JSON", name);
  }
  free(text);
  json_decref(json);
}

json_t *hdf_get_json(HdfFile *file, const char *name) {
  Dataset dataset = text_dataset(name, (size_t)hdf_length(file, name));
  char *text = allocate(dataset.width + 1, 1);
  hdf_get(file, &dataset, text);
  Error error;
  json_t *json = hdf_ok(file, &error) ? json_loads(text, 0, NULL) : NULL;
  if (!json)
    hdf_reject(file, "/%s is not JSON", name);
  free(text);
  return json;
}
