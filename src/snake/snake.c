#include "z2surf/snake/snake.h"

#include <stdlib.h>
#include <string.h>

#include "lane_areas.h"
#include "z2surf/base/memory.h"

enum {
  LADDER_WORDS = LANES / 4, /* of 16 bits a lane, whose sums over the ranks cannot carry */
  SHARED_STEPS = 64         /* nothing waits for the sum, so that many steps share one */
};

/* A lane that a link needs on some ladder. */
typedef struct {
  int32_t place; /* see lane_place() */
  int64_t start; /* of its station's counts */
} Counted;

typedef struct {
  int count;
  Counted *lanes;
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
  int32_t pulls[LANES]; /* of the present bank, by lane_place() */
  SnakeRound last;
};

static CountedLanes counted_lanes(const Snake *snake, int bank, int ladder) {
  CountedLanes counted = {.lanes = allocate(LANES, sizeof(Counted))};
  int64_t starts[LANES] = {0};
  for (int s = 0; s < snake->stations.count; s++) {
    const Station *station = &snake->stations.at[s];
    int first = station->first_lane - bank * LANES;
    for (int lane = max_int(first, 0); lane < min_int(first + station->lanes, LANES); lane++)
      starts[lane_place(lane)] = snake->ratios.start[s][ladder];
  }
  for (int place = 0; place < LANES; place++)
    if (starts[place] >= 0)
      counted.lanes[counted.count++] = (Counted){place, starts[place]};
  return counted;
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
      snake->counted[bank][ladder] = counted_lanes(snake, bank, ladder);
  snake->buffer =
      allocate_aligned((size_t)SHARED_STEPS * MAX_MOVES * LADDER_WORDS, sizeof(uint64_t));
  snake->last = (SnakeRound){stations, &snake->patches, &snake->ratios,
                             stations_sum(stations, RAY_VACUUM, 0, 0),
                             .pulls = allocate((size_t)stations_lanes(stations), sizeof(int64_t))};
  return snake;
}

void snake_destroy(Snake *snake) {
  for (int bank = 0; bank < snake->stations.choice.banks; bank++)
    for (int ladder = 0; ladder < MAX_MOVES; ladder++)
      free(snake->counted[bank][ladder].lanes);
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
         (double)sizeof(Counted) * MAX_MOVES * stations_lanes(stations);
}

LaneSweeper *snake_sweeper(const Snake *snake) {
  return snake->sweeper;
}

const SnakeRound *snake_last_round(const Snake *snake) {
  return &snake->last;
}

static void add_ladder(Snake *snake, int bank, int ladder, const RingOffset *k, double *counts) {
  const CountedLanes *counted = &snake->counted[bank][ladder];
  for (const Counted *lane = counted->lanes, *end = lane + counted->count; lane < end; lane++)
    counts[lane->start + k[lane->place]]++;
  int32_t *restrict pulls = snake->pulls, sign = ladder ? 1 : -1;
  for (int place = 0; place < LANES && ladder < 2; place++)
    pulls[place] += sign * k[place];
}

static void add_pending(Snake *snake, int bank, double *counts) {
  bool coordinator = snake->slab.rank == 0;
  if (snake->slab.ranks > 1) {
    MPI_Reduce(coordinator ? MPI_IN_PLACE : snake->buffer, coordinator ? snake->buffer : NULL,
               snake->pending * LADDER_WORDS, MPI_UINT64_T, MPI_SUM, 0, snake->comm);
    stopwatch_lap(snake->stopwatch, PHASE_REDUCTION);
  }
  for (int i = 0; i < snake->pending && coordinator; i++)
    add_ladder(snake, bank, snake->ladders[i],
               (RingOffset *)(snake->buffer + (ptrdiff_t)i * LADDER_WORDS), counts);
  snake->pending = 0;
  stopwatch_lap(snake->stopwatch, PHASE_LADDERS);
}

static void run_bank(Snake *snake, LaneField *field, int bank, Seed seed, int64_t round,
                     double *counts) {
  const Slab *slab = &snake->slab;
  const int steps = snake->patches.steps, ladders = 2 * snake->stations.family.across;
  LaneRungs rungs[MAX_MOVES];
  for (int ladder = 0; ladder < ladders; ladder++)
    rungs[ladder] = lane_sweep_ladder(snake->sweeper, field, bank, ladder / 2,
                                      slab_neighbour(slab, 0, ladder / 2, -(ladder % 2)));
  memset(snake->pulls, 0, sizeof snake->pulls);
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
      add_pending(snake, bank, counts);
  }
  lane_sweep_finish(snake->sweeper, field, bank);
  for (int lane = 0; lane < LANES; lane++)
    snake->last.pulls[bank * LANES + lane] = snake->pulls[lane_place(lane)];
}

void snake_round(Snake *snake, LaneField *field, Seed seed, int64_t round, double *counts) {
  for (int bank = 0; bank < field->banks; bank++)
    run_bank(snake, field, bank, seed, round, counts);
  lane_areas_count(snake->sweeper, field, round, snake->comm, &snake->last);
  stopwatch_lap(snake->stopwatch, PHASE_LADDERS);
}
