/* A kind of chain: all that differs between algorithms. chain.c and team.c know only this. */
#pragma once

#include "z2surf/chain/chain.h"
#include "z2surf/measure/recorder.h"

/* Bytes on the rank with the largest block. */
typedef struct {
  double shared;      /* whatever the number of replicas */
  double field;       /* of each replica */
  double coordinator; /* of each replica, on that rank alone and besides the state's arrays */
} Needs;

/* Members from `stage_rounds` on may be NULL. All ranks of the team call a function, unless it
 * takes only the model or says otherwise. */
typedef struct {
  const FieldFormat *format;

  /* The coordinator's arrays, from ARRAY_OF_KIND on. */
  void (*arrays)(const Model *model, ArrayShape arrays[MAX_ARRAYS]);

  /* As in chain.h. */
  const char *(*grid_obstacle)(const Model *model, const Grid *grid);
  double (*round_flips)(const Model *model);
  double (*round_cost)(const Model *model, const Grid *grid);
  Needs (*needs)(const Model *model, const Grid *grid);

  /* These set and free the member `own`. */
  void (*team_create)(Team *team, const Kernel *kernel);
  void (*team_destroy)(Team *team);
  void (*chain_create)(Chain *chain);
  void (*chain_destroy)(Chain *chain);

  /* As in chain.h. */
  void (*heat)(Chain *chain);
  void (*restored)(Chain *chain);

  /* Runs round number state.round, and describes it in the coordinator's `round`. */
  void (*round)(Chain *chain);

  /* Thermalisation falls into stages, after each of which a chain may learn. Without this it is
   * one. */
  int64_t (*stage_rounds)(const Model *model, int64_t thermalization_rounds);

  /* For the coordinator. A stage has ended: the first notes it in the state's settling, if that is
   * watched; the second comes after thermalisation has been extended, if it is to be. */
  void (*watch_stage)(Chain *chain);
  void (*end_stage)(Chain *chain);

  /* For the coordinator: a bin is about to be closed. */
  void (*end_bin)(Chain *chain);
} ChainKind;

extern const ChainKind worm_kind, vacuum_kind, snake_kind;

const ChainKind *chain_kind(const Model *model);

struct Team {
  Model model;
  const ChainKind *kind;
  Schema schema;
  MPI_Comm comm;
  Grid grid;
  int rank;
  Stopwatch stopwatch;
  int timed_every; /* rounds */
  void *own;
};

struct Chain {
  Team *team;
  State state;
  Seed seed;
  Calendar calendar;
  int64_t least_thermalization;
  int64_t stage_rounds;
  int64_t stage; /* of thermalisation, from 1; 0 after it */
  Round round;   /* the last */
  Recorder recorder;
  void *own;
};

static inline int64_t chain_thermalization_rounds(const Chain *chain) {
  return calendar_round(&chain->calendar, 0);
}
