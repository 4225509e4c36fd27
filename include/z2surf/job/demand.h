/* The memory that a job's ranks need: for their chains, for the bins until a checkpoint stores
 * them, and on rank 0 for all the run's bins and their analysis. Nothing here communicates. */
#pragma once

#include "z2surf/job/plan.h"

/* The measured iterations for which the bins are counted. That is the run's length, unless its bins
 * are fixed and it will probably end sooner: on its error, or by a stop. */
int64_t demand_length(const Settings *settings);

/* Estimated bytes, rather too many than too few. Rank 0 needs the most. */
double demand_of_rank(const Plan *plan, const Settings *settings, int rank);
double demand_of_job(const Plan *plan, const Settings *settings);
