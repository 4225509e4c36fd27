#include "z2surf/measure/recorder.h"

#include <stdlib.h>

#include "z2surf/base/memory.h"

static void declare_coarse_rounds(const Model *model, Layout *layout) {
  (void)model;
  if (layout->columns[TABLE_COARSE] > 0)
    layout_add(layout,
               (ColumnBlock){column_name("%s", table_rounds(TABLE_COARSE)), .table = TABLE_COARSE});
}

static void add_coarse_round(const Round *round, Sums sums) {
  (void)round;
  ++*sums[0];
}

/* It comes after all others, which decide whether there is a coarse table. */
static const Measurement coarse_rounds = {.declare = declare_coarse_rounds,
                                          .add = add_coarse_round};

/* Fills the layout, and lists the measurements that have blocks in it. */
static int declare_all(const Model *model, Layout *layout, Taken taken[MAX_BLOCKS]) {
  int count = 0;
  for (int i = 0; i == 0 || all_measurements[i - 1]; i++) {
    const Measurement *measurement = all_measurements[i] ? all_measurements[i] : &coarse_rounds;
    int first = layout->block_count;
    measurement->declare(model, layout);
    if (layout->block_count > first)
      taken[count++] = (Taken){measurement, first, layout->block_count - first, NULL, NULL};
  }
  return count;
}

Layout recorder_layout(const Model *model) {
  Layout layout = {0};
  Taken taken[MAX_BLOCKS];
  declare_all(model, &layout, taken);
  return layout;
}

Recorder recorder_create(const Model *model, const Layout *layout, const State *state) {
  Taken taken[MAX_BLOCKS];
  int blocks = layout->block_count, count = declare_all(model, &(Layout){0}, taken);
  Recorder recorder = {.layout = layout,
                       .count = count,
                       .taken = allocate((size_t)count, sizeof(Taken)),
                       .columns = allocate(2 * (size_t)blocks, sizeof(double *)),
                       .adders = allocate((size_t)count, sizeof *recorder.adders)};
  for (int b = 0; b < blocks && state->coordinator; b++) {
    const ColumnBlock *block = &layout->blocks[b];
    recorder.columns[b] = state->arrays[ARRAY_OPEN_BIN + block->table] + block->first;
    if (block->table == TABLE_FINE)
      recorder.columns[blocks + b] = state->arrays[ARRAY_LOG_SCALE] + block->first;
  }
  for (int i = 0; i < count; i++) {
    Taken *own = &recorder.taken[i];
    *own = taken[i];
    own->sums = recorder.columns + own->first_block;
    own->log_scales = own->sums + blocks;
    recorder.counts |= own->measurement->count != NULL;
    if (own->measurement->add && state->coordinator)
      recorder.adders[recorder.adding++] = (Adder){own->measurement->add, own->sums};
  }
  return recorder;
}

void recorder_destroy(Recorder *recorder) {
  free(recorder->taken);
  free((void *)recorder->columns);
  free(recorder->adders);
}

static void count_on_field(const Taken *own, const ColumnBlock *blocks, const Round *round,
                           MPI_Comm comm) {
  int64_t *by_block[MAX_BLOCKS];
  int total = 0;
  for (int b = 0; b < own->blocks; b++)
    total += blocks[b].count;
  int64_t *counts = allocate((size_t)total, sizeof *counts);
  for (int b = 0, first = 0; b < own->blocks; first += blocks[b++].count)
    by_block[b] = counts + first;
  own->measurement->count(round->model, round->state, by_block);
  bool coordinator = round->state->coordinator;
  MPI_Reduce(coordinator ? MPI_IN_PLACE : counts, coordinator ? counts : NULL, total, MPI_INT64_T,
             MPI_SUM, 0, comm);
  for (int b = 0; b < own->blocks && coordinator; b++)
    for (int i = 0; i < blocks[b].count; i++)
      own->sums[b][i] += (double)by_block[b][i];
  free(counts);
}

void recorder_count(const Recorder *recorder, const Round *round, MPI_Comm comm) {
  for (const Taken *own = recorder->taken; own < recorder->taken + recorder->count; own++)
    if (own->measurement->count)
      count_on_field(own, recorder->layout->blocks + own->first_block, round, comm);
}

void recorder_complete(const Recorder *recorder, const Round *round) {
  for (const Taken *own = recorder->taken; own < recorder->taken + recorder->count; own++)
    if (own->measurement->complete)
      own->measurement->complete(round, own->sums, own->log_scales);
}

void recorder_scale(const Recorder *recorder, const Round *round) {
  for (const Taken *own = recorder->taken; own < recorder->taken + recorder->count; own++)
    if (own->measurement->scale)
      own->measurement->scale(round, own->log_scales);
}
