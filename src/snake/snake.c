#include "z2surf/snake/snake.h"

#include <stdlib.h>
#include <string.h>

#include "lane_areas.h"
#include "z2surf/base/memory.h"

enum {
  LADDER_WORDS = LANES / 4, /* of 16 bits a lane, whose sums over the ranks cannot carry */
  SHARED_STEPS = 64         /* nothing waits for the sum, so that many steps share one */
};

/* By lane_place(): the start of the counts of the lane's station on one ladder. Lanes that no link
 * needs there have spare counts, after all others. */
typedef struct {
  int count; /* of those that are needed */
  uint32_t start[LANES];
} CountedLanes;

struct Snake {
  MPI_Comm comm;
  Slab slab;
  const Kernel *kernel;
  Stopwatch *stopwatch;
  Stations stations;
  Patches patches;
  Ratios ratios;
  LaneSweeper *sweeper;
  CountedLanes (*counted)[MAX_MOVES];    /* by bank */
  int pending;                           /* ladders in the buffer, */
  int ladders[SHARED_STEPS * MAX_MOVES]; /* and which they are */
  uint64_t *buffer;
  uint32_t *tallies; /* the round's counts, on the coordinator: integers are faster to raise */
  uint32_t along[2][LANES]; /* sums of k on the first two ladders of a bank, by lane_place() */
  SnakeRound last;
};

static void find_counted(const Snake *snake, int bank, int ladder, CountedLanes *counted) {
  for (int s = 0; s < snake->stations.count; s++) {
    const Station *station = &snake->stations.at[s];
    int first = station->first_lane - bank * LANES;
    int64_t start = snake->ratios.start[s][ladder];
    for (int lane = max_int(first, 0); lane < min_int(first + station->lanes, LANES); lane++) {
      counted->start[lane_place(lane)] = (uint32_t)(start >= 0 ? start : snake->ratios.size);
      counted->count += start >= 0;
    }
  }
}

Snake *snake_create(const Model *model, MPI_Comm comm, const Kernel *kernel, Stopwatch *stopwatch) {
  int rank = 0, ranks = 0;
  MPI_Comm_rank(comm, &rank);
  MPI_Comm_size(comm, &ranks);
  Snake *snake = allocate(1, sizeof *snake);
  *snake = (Snake){comm,
                   slab_make(&model->geometry, ranks, rank),
                   kernel,
                   stopwatch,
                   stations_create(model),
                   .pending = 0};
  const Stations *stations = &snake->stations;
  snake->patches = patches_make(stations);
  snake->ratios = ratios_create(model, stations);
  snake->sweeper = lane_sweeper_create(model, stations, &snake->patches, comm, kernel, stopwatch);
  snake->counted = allocate((size_t)model->snake.banks, sizeof *snake->counted);
  for (int bank = 0; bank < model->snake.banks; bank++)
    for (int ladder = 0; ladder < MAX_MOVES; ladder++)
      find_counted(snake, bank, ladder, &snake->counted[bank][ladder]);
  if (rank == 0)
    snake->tallies = allocate((size_t)snake->ratios.size + (size_t)stations->family.length + 1,
                              sizeof *snake->tallies);
  snake->buffer =
      allocate_aligned((size_t)SHARED_STEPS * MAX_MOVES * LADDER_WORDS, sizeof(uint64_t));
  snake->last = (SnakeRound){stations, &snake->patches, &snake->ratios,
                             stations_sum(stations, RAY_VACUUM, 0, 0),
                             .pulls = allocate((size_t)stations_lanes(stations), sizeof(int64_t))};
  return snake;
}

void snake_destroy(Snake *snake) {
  free(snake->tallies);
  free(snake->counted);
  free(snake->buffer);
  free(snake->last.vacua.terms);
  free(snake->last.pulls);
  lane_sweeper_destroy(snake->sweeper);
  ratios_destroy(&snake->ratios);
  stations_destroy(&snake->stations);
  free(snake);
}

double snake_bytes(const Stations *stations, const Slab *slab) {
  Patches patches = patches_make(stations);
  return lane_sweeper_bytes(slab, &patches) +
         (double)sizeof(uint64_t) * SHARED_STEPS * MAX_MOVES * LADDER_WORDS +
         (double)sizeof(CountedLanes) * MAX_MOVES * stations->choice.banks +
         (slab->rank == 0) * 2.0 * sizeof(uint32_t) * stations->link_count *
             stations->family.length;
}

LaneSweeper *snake_sweeper(const Snake *snake) {
  return snake->sweeper;
}

const SnakeRound *snake_last_round(const Snake *snake) {
  return &snake->last;
}

static void add_ladder(Snake *snake, int bank, int ladder, const RingOffset *k) {
  const uint32_t *start = snake->counted[bank][ladder].start;
  uint32_t *tallies = snake->tallies;
#pragma GCC unroll 8
  for (int place = 0; place < LANES; place++)
    tallies[start[place] + k[place]]++;
  if (ladder >= 2)
    return;
  uint32_t *restrict sums = snake->along[ladder];
  for (int place = 0; place < LANES; place++)
    sums[place] += k[place];
}

static void add_pending(Snake *snake, int bank) {
  bool coordinator = snake->slab.rank == 0;
  if (snake->slab.ranks > 1) {
    MPI_Reduce(coordinator ? MPI_IN_PLACE : snake->buffer, coordinator ? snake->buffer : NULL,
               snake->pending * LADDER_WORDS, MPI_UINT64_T, MPI_SUM, 0, snake->comm);
    stopwatch_lap(snake->stopwatch, PHASE_REDUCTION);
  }
  for (int i = 0; i < snake->pending && coordinator; i++)
    add_ladder(snake, bank, snake->ladders[i],
               (RingOffset *)(snake->buffer + (ptrdiff_t)i * LADDER_WORDS));
  snake->pending = 0;
  stopwatch_lap(snake->stopwatch, PHASE_LADDERS);
}

static void run_bank(Snake *snake, LaneField *field, int bank, Seed seed, int64_t round) {
  const Slab *slab = &snake->slab;
  const int steps = snake->patches.steps, ladders = 2 * snake->stations.family.across;
  LaneRungs rungs[MAX_MOVES];
  for (int ladder = 0; ladder < ladders; ladder++)
    rungs[ladder] = lane_sweep_ladder(snake->sweeper, field, bank, ladder / 2,
                                      slab_neighbour(slab, 0, ladder / 2, -(ladder % 2)));
  memset(snake->along, 0, sizeof snake->along);
  for (int step = 0; step < steps; step++) {
    lane_sweep(snake->sweeper, field, bank, patches_at(&snake->patches, step), seed,
               round * steps + step);
    for (int ladder = 0; ladder < ladders; ladder++)
      if (step_counts_ladder(step, ladder) && (ladder < 2 || snake->counted[bank][ladder].count)) {
        snake->kernel->lanes->count_rungs(&rungs[ladder],
                                          snake->buffer + (ptrdiff_t)snake->pending * LADDER_WORDS);
        snake->ladders[snake->pending++] = ladder;
      }
    if (slab->ranks > 1)
      stopwatch_lap(snake->stopwatch, PHASE_LADDERS);
    if (slab->ranks == 1 || (step + 1) % SHARED_STEPS == 0 || step + 1 == steps)
      add_pending(snake, bank);
  }
  lane_sweep_finish(snake->sweeper, field, bank);
  for (int lane = 0; lane < LANES; lane++)
    snake->last.pulls[bank * LANES + lane] =
        (int64_t)snake->along[1][lane_place(lane)] - snake->along[0][lane_place(lane)];
}

void snake_round(Snake *snake, LaneField *field, Seed seed, int64_t round, double *counts) {
  for (int bank = 0; bank < field->banks; bank++)
    run_bank(snake, field, bank, seed, round);
  for (int64_t i = 0; snake->tallies && i < snake->ratios.size; i++) {
    counts[i] += snake->tallies[i];
    snake->tallies[i] = 0;
  }
  lane_areas_count(snake->sweeper, field, round, snake->comm, &snake->last);
  stopwatch_lap(snake->stopwatch, PHASE_LADDERS);
}
