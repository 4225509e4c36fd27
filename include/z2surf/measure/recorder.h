/* Takes all measurements of one chain into its state's open bins. */
#pragma once

#include "z2surf/measure/measurement.h"

/* The blocks of all measurements. */
Layout recorder_layout(const Model *model);

/* One measurement that the model has. */
typedef struct {
  const Measurement *measurement;
  int first_block, blocks;
  double **sums, **log_scales;
} Taken;

typedef struct {
  void (*add)(const Round *round, Sums sums);
  Sums sums;
} Adder;

typedef struct {
  const Layout *layout;
  int count;
  Taken *taken;
  bool counts;      /* whether any counts on the field */
  double **columns; /* behind the sums and the scales */
  int adding;       /* those with `add` once more, since a short round has no time to find them */
  Adder *adders;
} Recorder;

/* The layout, which is the model's, and the state's arrays must outlive it. */
Recorder recorder_create(const Model *model, const Layout *layout, const State *state);
void recorder_destroy(Recorder *recorder);

/* Each calls that member of every measurement. All ranks of the chain call the first two; the
 * others are for the coordinator. */
static inline void recorder_add(const Recorder *recorder, const Round *round) {
  for (const Adder *adder = recorder->adders; adder < recorder->adders + recorder->adding; adder++)
    adder->add(round, adder->sums);
}
void recorder_count(const Recorder *recorder, const Round *round, MPI_Comm comm);
void recorder_complete(const Recorder *recorder, const Round *round);
void recorder_scale(const Recorder *recorder, const Round *round);
