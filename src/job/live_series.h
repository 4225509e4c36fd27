/* The measurements of a run with a target, kept on rank 0 so that it can be judged at any time
 * without a checkpoint. All ranks of the world must call each function. */
#pragma once

#include "z2surf/job/plan.h"
#include "z2surf/store/store.h"

typedef struct LiveSeries LiveSeries;

/* Reads what the store holds, which must be all that the states have measured. The settings and
 * the plan must outlive it. */
LiveSeries *live_series_create(const Settings *settings, const Plan *plan, Store *store,
                               const Holding *holding, MPI_Comm world, Error *error);
void live_series_destroy(LiveSeries *live);

/* Takes in what is new, and gives all ranks the status that a summary would show. It must come
 * before each commit, which drops the states' new bins. */
TargetStatus live_series_status(LiveSeries *live, const Holding *holding);
