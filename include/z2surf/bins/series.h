/* One table of a run's measurements in memory, as the analysis takes it. */
#pragma once

#include <stdint.h>

#include "z2surf/bins/layout.h"

typedef struct {
  int64_t iterations; /* whole iterations measured */
  int64_t bin_count;  /* may be 0 */
  double *bins;       /* [bin_count][columns] */
  double *log_scale;  /* [columns] */
} ReplicaSeries;

typedef struct {
  int columns;
  int replica_count;
  ReplicaSeries *replicas;
  bool *absent; /* by column: the run does not store it, and it reads as 0; NULL if it has all */
  int64_t iteration; /* in rounds */
  int64_t bin;       /* iterations a bin; a replica's first and last may have fewer */
  int64_t discarded; /* iterations that each replica's first bin comes after */
} Series;

/* All that a run has measured. */
typedef struct {
  Layout layout;
  Series series[TABLE_COUNT];
} Measured;

/* Whether the run stores all columns of a block, which may be NULL. */
bool measured_has(const Measured *measured, const ColumnBlock *block);

void measured_destroy(Measured *measured);
