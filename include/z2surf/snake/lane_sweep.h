/* Cube flips in all lanes of a bank, with the masks of the levels and the halos. All ranks of a
 * chain must make the same calls.
 *
 * A sweep takes a patch's columns in order, and its layers as if all even ones came first, then the
 * odd ones, and the last layer last. No cut changes that, or any random number. */
#pragma once

#include "z2surf/base/stopwatch.h"
#include "z2surf/cubes/kernel.h"
#include "z2surf/snake/lane_field.h"
#include "z2surf/snake/patches.h"

typedef struct LaneSweeper LaneSweeper;

/* The stations and the patches must outlive it. */
LaneSweeper *lane_sweeper_create(const Model *model, const Stations *stations,
                                 const Patches *patches, MPI_Comm comm, const Kernel *kernel,
                                 Stopwatch *stopwatch);
void lane_sweeper_destroy(LaneSweeper *sweeper);
double lane_sweeper_bytes(const Slab *slab, const Patches *patches);

/* `step` counts over all rounds. Its last message is left on its way, for the next sweep of the
 * same bank to pick up, or else for lane_sweep_finish(). */
void lane_sweep(LaneSweeper *sweeper, LaneField *field, int bank, int patch, Seed seed,
                int64_t step);
void lane_sweep_finish(LaneSweeper *sweeper, LaneField *field, int bank);

/* Flips each cube with probability one half. */
void lane_sweep_heat(LaneSweeper *sweeper, LaneField *field, Seed seed);

/* Brings the ghost layers up to date. */
void lane_sweep_refresh(LaneSweeper *sweeper, LaneField *field);

/* This rank's part of the ladder up axis i from a place. Local. */
LaneRungs lane_sweep_ladder(const LaneSweeper *sweeper, const LaneField *field, int bank, int i,
                            int32_t place);
