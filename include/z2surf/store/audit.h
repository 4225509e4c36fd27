/* The thorough check of a stored checkpoint. It takes no lock and is safe on a live run. */
#pragma once

#include <mpi.h>
#include <stdint.h>

#include "z2surf/base/error.h"

typedef struct {
  int replicas;
  int64_t segments, bins, lost_bins;
} Audit;

/* Checks the checksums of the checkpoint `name` and of its segments, the continuity of its series,
 * and the constraint on each replica's surface. All ranks of `world` must call it, and all get the
 * same outcome; rank 0 gets the audit. They share each field, and hold one at a time.
 *
 * `identity` is that of the run which the checkpoint must belong to. If it is 0, it is set. */
bool audit_checkpoint(const char *directory, const char *name, uint64_t *identity, MPI_Comm world,
                      Audit *audit, Error *error);
