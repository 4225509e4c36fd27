/* How a job's ranks share a run: equal teams, each on one grid. Nothing here communicates.
 *
 * Team t has the ranks from t * team_size on, and the replicas t, t + teams, t + 2 teams, ... Ranks
 * past the last team idle. The plan changes the time that a run takes, never its results. */
#pragma once

#include "z2surf/settings/settings.h"

typedef struct {
  int ranks, replicas;
  int teams, team_size;
  Grid grid;
} Plan;

/* The plan that is estimated to finish first, or the one that job.grid asks for. Fails with
 * STATUS_USAGE if there is none, and names numbers of ranks that have one. */
bool plan_make(const Settings *settings, int ranks, Plan *plan, Error *error);

/* The team of a rank, or -1 if it idles. */
int plan_team_of(const Plan *plan, int rank);
int plan_idle_ranks(const Plan *plan);

/* Team 0 has the most. */
int plan_replicas_of(const Plan *plan, int team);

/* The estimated speed of a team, as a share of what its ranks would do apart. */
double plan_efficiency(const Plan *plan, const Model *model);

/* The estimated bytes that a rank needs for its chains. Rank 0 needs the most. */
double plan_memory(const Plan *plan, const Model *model, int rank);

/* The numbers that a replica stores for each of its fine bins, with their share of the coarse. */
double plan_bin_numbers(const Model *model);

/* "6 ranks: 2 teams on the grid [1, 1, 3], 4 replicas in turns". */
void plan_describe(const Plan *plan, const Model *model, char *text, size_t size);
