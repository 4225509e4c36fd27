/* Markov chains: a team of ranks, and the replicas that it advances one after the other.
 *
 * Unless it says otherwise, all ranks of the team must call a function, with equal arguments. */
#pragma once

#include <mpi.h>

#include "z2surf/base/stopwatch.h"
#include "z2surf/bins/calendar.h"
#include "z2surf/cubes/kernel.h"
#include "z2surf/surface/state.h"

/* The shape of the states of this model's chains. Local. */
Schema chain_schema(const Model *model);

/* The ranks of one grid, with the buffers that their replicas share. */
typedef struct Team Team;
typedef struct Chain Chain;

/* `comm` has grid_size() ranks, one for a finite patch. Ranks may use different kernels. */
Team *team_create(const Model *model, MPI_Comm comm, const Grid *grid, const Kernel *kernel);
void team_destroy(Team *team);

/* Where this rank's time in chain_advance() went. Local. */
const Stopwatch *team_stopwatch(const Team *team);

/* Times each round from now on, and not only a sample of them. Local. */
void team_time_every_round(Team *team);

/* An estimate of the bytes that the busiest rank (the coordinator) and the whole team need for
 * `replicas` chains, without MPI's own and without unstored bins. Local; allocates nothing. */
typedef struct {
  double rank, team;
} Footprint;
Footprint team_footprint(const Model *model, const Grid *grid, int replicas);

/* Why a chain cannot run on this grid, or NULL. Local. */
const char *team_grid_obstacle(const Model *model, const Grid *grid);

/* The cube flips that a round tries on average, in all lanes. Local. */
double team_round_flips(const Model *model);

/* Rough nanoseconds of a round on the slowest rank, which need only rank the grids. Local. */
double team_round_cost(const Model *model, const Grid *grid);

/* The cheapest grid of exactly `ranks` ranks. False if a chain can run on none. Local. */
bool team_choose_grid(const Model *model, int ranks, Grid *grid);

/* A chain at round 0. The team must outlive it. */
Chain *chain_create(Team *team, int replica, const Calendar *calendar);
void chain_destroy(Chain *chain);

/* Runs `rounds` more rounds. How they are divided among calls changes nothing. */
void chain_advance(Chain *chain, int64_t rounds);

/* The chain's state, brought up to date so that it can be stored. Local. */
State *chain_state(Chain *chain);

/* The rounds done so far. Local, and free of cost. */
int64_t chain_round(const Chain *chain);

/* With the thermalisation as far as this replica has extended it. Local. */
const Calendar *chain_calendar(const Chain *chain);

/* Flips each cube with probability one half, for a hot start at round 0. */
void chain_heat(Chain *chain);

/* Rebuilds what is derived from the state, after a checkpoint has been read into it. */
void chain_restored(Chain *chain);
