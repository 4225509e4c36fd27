/* The run from whose fields another starts. It is only read, and may be live. */
#pragma once

#include "z2surf/settings/settings.h"
#include "z2surf/surface/state.h"

typedef struct Origin Origin;

/* Refuses a run.start that holds no run, has other extents, or no longer has the state checksum
 * that the settings name; else it fills that checksum in. Local, and without MPI. */
bool origin_check(Settings *settings, Error *error);

/* The same, and opens the run. All ranks of `world` must call it, and all get the same result. */
Origin *origin_open(Settings *settings, MPI_Comm world, Error *error);

/* Gives a state at round 0 the field of the origin's replica with its number, counted round, and
 * closes that field's lines. Ghost layers are left stale. Local. */
void origin_load(Origin *origin, const Model *model, State *state);

/* Fails if a load has. Collective like origin_open(). */
bool origin_close(Origin *origin, MPI_Comm world, Error *error);
