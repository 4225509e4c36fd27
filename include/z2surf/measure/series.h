/* A run's measurements in memory, as the analysis takes them. */
#pragma once

#include "z2surf/measure/columns.h"

typedef struct {
  int64_t iterations; /* whole iterations measured */
  int64_t bin_count;  /* may be 0; the last bin may be shorter than the others */
  double *bins;       /* [bin_count][columns.count] */
  double *log_scale;  /* [columns.count] */
} ReplicaSeries;

typedef struct {
  Columns columns;
  int replica_count;
  ReplicaSeries *replicas;
  bool *absent; /* by column: the run does not store it, and it reads as 0; NULL if it has all */
} Series;

bool series_has(const Series *series, int column);

/* Frees the replicas and their arrays. */
void series_destroy(Series *series);
