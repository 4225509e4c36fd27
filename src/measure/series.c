#include "z2surf/series.h"

#include <stdlib.h>

void series_destroy(Series *series) {
  for (int r = 0; r < series->replica_count; r++) {
    free(series->replicas[r].bins);
    free(series->replicas[r].log_scale);
  }
  free(series->replicas);
  series->replicas = NULL;
  series->replica_count = 0;
}
