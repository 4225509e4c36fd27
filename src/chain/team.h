/* The insides of a team and its chains, for team.c, chain.c and round.c. */
#pragma once

#include "z2surf/chain/chain.h"
#include "z2surf/cluster/cluster.h"
#include "z2surf/cubes/sweep.h"
#include "z2surf/worm/mask.h"
#include "z2surf/worm/worm.h"

/* The words of the reduction, before the k-field, and of the broadcast, before the flipped
 * ladders. A word of the reduction holds four counts k, whose sums cannot carry. */
enum { SHARE_AREA, SHARE_TRIED, SHARE_TAKEN, SHARE_WORDS };
enum { NEWS_WORDS = (sizeof(Lines) + sizeof(unsigned) + 7) / 8 };

struct Team {
  Model model;
  Columns columns;
  int64_t plaquettes;
  MPI_Comm comm;
  bool coordinator;
  Block block;
  Region whole;
  Stopwatch stopwatch;
  int timed_every; /* rounds */
  Sweeper sweeper;
  uint8_t *nr_correction_room;
  Worm *worm;       /* with lines */
  Mask *mask;       /* with levels */
  Cluster *cluster; /* for the cluster update */
  KField kfield;
  uint64_t *shares, *news;
};

struct Chain {
  Team *team;
  State state;
  Seed seed;
  Weights weights; /* on the coordinator */
  /* The ranks' shares add up to the area. Each counts its own block's flips, and the coordinator
   * those of the worm too. */
  int64_t area_share;
  int64_t area; /* on the coordinator: the whole, after the last round */
  Calendar calendar;
  int64_t least_thermalization;
  bool watched;         /* whether rounds go into the state's settling */
  int64_t stage_rounds; /* of a stage of learning */
  int64_t stage;        /* the present one, from 1; 0 while nothing is learnt */
};

/* Runs round number state.round, and adds it to the open bin. */
void round_run(Chain *chain);

/* An iteration's worth of whole-lattice sweeps. Finite patches alone would leave the surface cold
 * wherever the line has not been. */
void round_warm_up(Chain *chain, int64_t iteration);
