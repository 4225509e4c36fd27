/* Often only one rank sees a failure, and a rank that then skips a collective call hangs the job.
 * So ranks agree on the outcome before they go on. */
#pragma once

#include <mpi.h>

#include "z2surf/base/error.h"

/* True if `ok` on every rank. Otherwise all ranks get the Error of the lowest rank that failed.
 * All ranks of `comm` must call it. */
bool agree(bool ok, MPI_Comm comm, Error *error);
