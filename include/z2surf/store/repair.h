/* Making a run usable again after segments were lost or damaged. For one rank, after MPI_Init. */
#pragma once

#include <stdio.h>

#include "z2surf/store/store.h"

/* Locks the run, and replaces its checkpoint by one that lists only the sound segments and counts
 * the others' bins as lost. The chains stay as they are. What it replaces is set aside, and what it
 * finds and does is told to `out`. A sound run is left alone.
 *
 * Returns the locked store, which serves only to write the summary, or NULL. */
Store *repair_run(const char *directory, FILE *out, Error *error);
