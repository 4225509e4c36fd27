#include "z2surf/bins/series.h"

#include <stdlib.h>
#include <string.h>

bool measured_has(const Measured *measured, const ColumnBlock *block) {
  const bool *absent = block ? measured->series[block->table].absent : NULL;
  return block && !(absent && memchr(absent + block->first, true, (size_t)block->count));
}

void measured_destroy(Measured *measured) {
  for (Series *series = measured->series; series < measured->series + TABLE_COUNT; series++) {
    for (int r = 0; r < series->replica_count; r++) {
      free(series->replicas[r].bins);
      free(series->replicas[r].log_scale);
    }
    free(series->replicas);
    free(series->absent);
    *series = (Series){0};
  }
}
