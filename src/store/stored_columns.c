#include "stored_columns.h"

#include <stdlib.h>
#include <string.h>

#include "z2surf/base/memory.h"

static ColumnName *names_of(const Layout *layout, Table table) {
  ColumnName *names = allocate((size_t)layout->columns[table], sizeof *names);
  for (const ColumnBlock *block = layout->blocks; block < layout->blocks + layout->block_count;
       block++)
    for (int i = 0; i < block->count && block->table == table; i++)
      names[block->first + i] = column_block_name(block, i);
  return names;
}

StoredColumns stored_columns_all(const Layout *layout, Table table) {
  return stored_columns_find(layout, table, names_of(layout, table), layout->columns[table]);
}

StoredColumns stored_columns_find(const Layout *layout, Table table, ColumnName *names, int count) {
  StoredColumns stored = {count, layout->columns[table], names,
                          allocate((size_t)count, sizeof(int))};
  ColumnName *known = names_of(layout, table);
  /* Each search starts where the last one ended, which is quick while the orders agree. */
  for (int i = 0, column = 0; i < count; i++) {
    stored.in_memory[i] = UNKNOWN_COLUMN;
    for (int tried = 0; tried < stored.known && stored.in_memory[i] == UNKNOWN_COLUMN; tried++) {
      if (strncmp(names[i].text, known[column].text, sizeof names[i].text) == 0)
        stored.in_memory[i] = column;
      column = (column + 1) % stored.known;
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

bool *stored_columns_absent(const StoredColumns *stored) {
  bool *absent = allocate((size_t)stored->known, sizeof *absent);
  for (int column = 0; column < stored->known; column++)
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
