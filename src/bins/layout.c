#include "z2surf/bins/layout.h"

#include <assert.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

ColumnName column_name(const char *format, ...) {
  ColumnName name = {""};
  va_list arguments;
  va_start(arguments, format);
  int length = vsnprintf(name.text, sizeof name.text, format, arguments);
  va_end(arguments);
  assert(length < (int)sizeof name.text);
  (void)length;
  return name;
}

const char *table_rounds(Table table) {
  return table == TABLE_FINE ? "rounds" : "coarse_rounds";
}

const char *table_prefix(Table table) {
  return table == TABLE_FINE ? "" : "coarse_";
}

int column_block_rank(const ColumnBlock *block) {
  int rank = 0;
  while (rank < MAX_BLOCK_RANK && block->shape[rank] > 0)
    rank++;
  return rank;
}

void layout_add(Layout *layout, ColumnBlock block) {
  assert(layout->block_count < MAX_BLOCKS && !layout_find(layout, block.name.text));
  block.first = layout->columns[block.table];
  block.count = 1;
  for (int axis = 0; axis < column_block_rank(&block); axis++)
    block.count *= block.shape[axis];
  layout->columns[block.table] += block.count;
  layout->blocks[layout->block_count++] = block;
}

const ColumnBlock *layout_find(const Layout *layout, const char *name) {
  for (int i = 0; i < layout->block_count; i++)
    if (strcmp(layout->blocks[i].name.text, name) == 0)
      return &layout->blocks[i];
  return NULL;
}

ColumnName column_block_prefix(const ColumnBlock *block) {
  if (column_block_rank(block) == 0)
    return block->name;
  return column_name("%s%c", block->name.text, block->separator ? block->separator : '/');
}

ColumnName column_block_name(const ColumnBlock *block, int index) {
  if (column_block_rank(block) == 0)
    return block->name;
  return column_name("%s%d", column_block_prefix(block).text, index);
}
