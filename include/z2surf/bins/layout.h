/* The layout of a run's bins: named blocks of columns.
 *
 * A bin holds sums, so every observable is a function of ratios of column sums, and bins of
 * different length or from different replicas can be added. Blocks are found by name, and their
 * order means nothing. Runs store the names, so those never change. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Blocks that are too large to keep for every bin go into a table of coarser ones. */
typedef enum { TABLE_FINE, TABLE_COARSE, TABLE_COUNT } Table;

enum { MAX_BLOCKS = 96, MAX_BLOCK_RANK = 4 };

typedef struct {
  char text[32];
} ColumnName;

ColumnName column_name(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Its value is exp(log_scale) * its sums / the sums of its denominator. log_scale belongs to the
 * replica and the column, keeps the stored numbers in range, and is 0 unless a measurement sets it.
 * Coarse blocks have none. */
typedef struct {
  ColumnName name;
  int shape[MAX_BLOCK_RANK]; /* in C order, and 0 past its rank: all 0 for a single column */
  ColumnName denominator;    /* a single column of the same table, or "" */
  Table table;
  char separator;   /* between the name and a column's number; '/' unless it is given */
  int first, count; /* its columns in its table; layout_add() sets them */
} ColumnBlock;

typedef struct {
  int block_count;
  ColumnBlock blocks[MAX_BLOCKS];
  int columns[TABLE_COUNT];
} Layout;

/* The block that counts the rounds of a table's bins. Each table with any column has it. */
const char *table_rounds(Table table);

/* What the names of a table's datasets begin with. */
const char *table_prefix(Table table);

void layout_add(Layout *layout, ColumnBlock block);

/* NULL if there is no such block. */
const ColumnBlock *layout_find(const Layout *layout, const char *name);

int column_block_rank(const ColumnBlock *block);

/* What the names of its columns begin with, and the name of one: "vacuum", "lines0/C1/7". */
ColumnName column_block_prefix(const ColumnBlock *block);
ColumnName column_block_name(const ColumnBlock *block, int index);
