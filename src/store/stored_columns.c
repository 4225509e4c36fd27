#include "stored_columns.h"

#include <stdlib.h>
#include <string.h>

#include "z2surf/base/memory.h"

static ColumnName *names_of(const Columns *columns) {
  ColumnName *names = allocate((size_t)columns->count, sizeof *names);
  for (int column = 0; column < columns->count; column++)
    names[column] = columns_name(columns, column);
  return names;
}

StoredColumns stored_columns_all(const Columns *columns) {
  return stored_columns_find(columns, names_of(columns), columns->count);
}

StoredColumns stored_columns_find(const Columns *columns, ColumnName *names, int count) {
  StoredColumns stored = {count, names, allocate((size_t)count, sizeof(int))};
  ColumnName *known = names_of(columns);
  /* Each search starts where the last one ended, which is quick while the orders agree. */
  for (int i = 0, column = 0; i < count; i++) {
    stored.in_memory[i] = UNKNOWN_COLUMN;
    for (int tried = 0; tried < columns->count && stored.in_memory[i] == UNKNOWN_COLUMN; tried++) {
      if (strncmp(names[i].text, known[column].text, sizeof names[i].text) == 0)
        stored.in_memory[i] = column;
      column = (column + 1) % columns->count;
    }
  }
  free(known);
  return stored;
}

void stored_columns_destroy(StoredColumns *stored) {
  free(stored->names);
  free(stored->in_memory);
}

const char *stored_columns_unknown(const StoredColumns *stored) {
  for (int i = 0; i < stored->count; i++)
    if (stored->in_memory[i] == UNKNOWN_COLUMN)
      return stored->names[i].text;
  return NULL;
}

bool *stored_columns_absent(const StoredColumns *stored, const Columns *columns) {
  bool *absent = allocate((size_t)columns->count, sizeof *absent);
  for (int column = 0; column < columns->count; column++)
    absent[column] = true;
  for (int i = 0; i < stored->count; i++)
    if (stored->in_memory[i] != UNKNOWN_COLUMN)
      absent[stored->in_memory[i]] = false;
  return absent;
}

void stored_columns_pack(const StoredColumns *stored, const double *row, double *packed) {
  for (int i = 0; i < stored->count; i++)
    packed[i] = row[stored->in_memory[i]];
}

void stored_columns_unpack(const StoredColumns *stored, const double *packed, double *row) {
  for (int i = 0; i < stored->count; i++)
    if (stored->in_memory[i] != UNKNOWN_COLUMN)
      row[stored->in_memory[i]] = packed[i];
}
