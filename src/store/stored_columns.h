/* The columns of a table that a run stores, and where they lie in a row in memory.
 *
 * A run keeps the columns that it started with, in their order, so that all its segments are
 * alike. The program may know more columns than that, or fewer. */
#pragma once

#include "z2surf/bins/layout.h"

enum { UNKNOWN_COLUMN = -1 };

typedef struct {
  int count, known; /* stored, and in memory */
  ColumnName *names;
  int *in_memory; /* by stored column: its number in memory, or UNKNOWN_COLUMN */
} StoredColumns;

/* Those of a new run: all. */
StoredColumns stored_columns_all(const Layout *layout, Table table);

/* Looks stored names up, and takes their array over. */
StoredColumns stored_columns_find(const Layout *layout, Table table, ColumnName *names, int count);

void stored_columns_destroy(StoredColumns *stored);

/* The name of a stored column that the program does not know, or NULL. */
const char *stored_columns_unknown(const StoredColumns *stored);

/* A new array by column in memory: whether the run lacks it. */
bool *stored_columns_absent(const StoredColumns *stored);

/* Copy a row from memory to its stored form, and back. Absent columns are left alone. */
void stored_columns_pack(const StoredColumns *stored, const double *row, double *packed);
void stored_columns_unpack(const StoredColumns *stored, const double *packed, double *row);
