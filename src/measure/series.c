#include "z2surf/measure/series.h"

#include <stdlib.h>

bool series_has(const Series *series, int column) {
  return !series->absent || !series->absent[column];
}

void series_destroy(Series *series) {
  for (int r = 0; r < series->replica_count; r++) {
    free(series->replicas[r].bins);
    free(series->replicas[r].log_scale);
  }
  free(series->replicas);
  free(series->absent);
  series->absent = NULL;
  series->replicas = NULL;
  series->replica_count = 0;
}
