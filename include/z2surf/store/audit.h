/* The thorough check of a stored checkpoint. It takes no lock and is safe on a live run. */
#pragma once

#include <mpi.h>
#include <stdint.h>

#include "z2surf/base/error.h"

typedef struct {
  int replicas;
  int64_t segments, bins;
} Audit;

/* Checks the checksums of the checkpoint `name` and of its segments, the continuity of its series,
 * and the constraint on each replica's surface. All ranks of `world` must call it, and all get the
 * same result. They share each field, and hold one at a time. */
bool audit_checkpoint(const char *directory, const char *name, MPI_Comm world, Audit *audit,
                      Error *error);
