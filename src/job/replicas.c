#include "replicas.h"

#include <math.h>
#include <stdlib.h>

#include "z2surf/base/memory.h"
#include "z2surf/job/machine.h"
#include "z2surf/job/stop.h"

struct Replicas {
  MPI_Comm comm;
  bool coordinator;
  Team *team;
  int count;
  Chain **chains;
  State **states;

  const Settings *settings;
  int64_t aim;
  double bin_bytes;

  /* A lap takes each chain in turn up to `level`; it has got as far as `turn`. */
  int64_t level;
  int turn;

  double unstored_rounds, unstored_bytes;
  Pace pace; /* on the coordinator */
};

Replicas *replicas_create(const Settings *settings, const Plan *plan, const Kernel *kernel,
                          MPI_Comm world) {
  const Model *model = &settings->model;
  int rank = 0;
  MPI_Comm_rank(world, &rank);
  int team = plan_team_of(plan, rank);
  Replicas *replicas = allocate(1, sizeof *replicas);
  MPI_Comm_split(world, team < 0 ? MPI_UNDEFINED : team, rank, &replicas->comm);
  if (team < 0)
    return replicas;

  Calendar calendar = settings_calendar(settings);
  replicas->settings = settings;
  replicas->bin_bytes = plan_bin_numbers(model) * sizeof(double);

  replicas->coordinator = rank % plan->team_size == 0;
  replicas->team = team_create(model, replicas->comm, &plan->grid, kernel);
  replicas->count = replicas->turn = plan_replicas_of(plan, team);
  replicas->chains = allocate((size_t)replicas->count, sizeof(Chain *));
  replicas->states = allocate((size_t)replicas->count, sizeof(State *));
  for (int i = 0; i < replicas->count; i++)
    replicas->chains[i] = chain_create(replicas->team, team + i * plan->teams, &calendar);
  return replicas;
}

void replicas_destroy(Replicas *replicas) {
  if (!replicas)
    return;
  for (int i = 0; i < replicas->count; i++)
    chain_destroy(replicas->chains[i]);
  if (replicas->team) {
    team_destroy(replicas->team);
    MPI_Comm_free(&replicas->comm);
  }
  free((void *)replicas->chains);
  free((void *)replicas->states);
  free(replicas);
}

Holding replicas_holding(Replicas *replicas) {
  for (int i = 0; i < replicas->count; i++)
    replicas->states[i] = chain_state(replicas->chains[i]);
  return (Holding){replicas->comm, replicas->count, replicas->states};
}

void replicas_start(Replicas *replicas, int stored, Origin *origin) {
  for (int i = 0; i < replicas->count; i++) {
    State *state = chain_state(replicas->chains[i]);
    if (state->replica < stored)
      continue;
    if (origin) {
      origin_load(origin, &replicas->settings->model, state);
      chain_restored(replicas->chains[i]);
    } else if (settings_starts_hot(replicas->settings)) {
      chain_heat(replicas->chains[i]);
    }
  }
}

void replicas_aim(Replicas *replicas, int64_t iterations) {
  replicas->aim = iterations;
}

void replicas_restored(Replicas *replicas, int stored) {
  for (int i = 0; i < replicas->count && replicas->states[i]->replica < stored; i++)
    chain_restored(replicas->chains[i]);
}

void replicas_saved(Replicas *replicas) {
  replicas->unstored_rounds = replicas->unstored_bytes = 0;
}

/* They grow when the chain extends its thermalisation. */
static int64_t rounds_left(const Replicas *replicas, int index) {
  const Chain *chain = replicas->chains[index];
  return calendar_rounds_left(chain_calendar(chain), chain_round(chain), replicas->aim);
}

/* Of the chains that have any left; MAX_STEPS if none has. */
static int64_t lowest_round(const Replicas *replicas) {
  int64_t lowest = MAX_STEPS;
  for (int i = 0; i < replicas->count; i++)
    if (rounds_left(replicas, i) > 0)
      lowest = min_int64(lowest, chain_round(replicas->chains[i]));
  return lowest;
}

static void advance(Replicas *replicas, int index, int64_t rounds) {
  const Calendar *calendar = chain_calendar(replicas->chains[index]);
  int64_t before = chain_round(replicas->chains[index]);
  chain_advance(replicas->chains[index], rounds);
  replicas->unstored_rounds += (double)rounds;
  replicas->unstored_bytes +=
      replicas->bin_bytes *
      (double)(calendar_bins(calendar, before + rounds) - calendar_bins(calendar, before));
}

/* Spends up to `batch` rounds, and returns how many. A lap's level lies one batch above the chain
 * that is furthest behind, so added replicas catch up before the others go on. */
static int64_t run_batch(Replicas *replicas, int64_t batch) {
  int64_t done = 0;
  while (done < batch) {
    if (replicas->turn == replicas->count) {
      int64_t lowest = lowest_round(replicas);
      if (lowest == MAX_STEPS)
        break;
      replicas->level = lowest + batch;
      replicas->turn = 0;
    }
    int64_t rounds = min_int64(replicas->level - chain_round(replicas->chains[replicas->turn]),
                               min_int64(batch - done, rounds_left(replicas, replicas->turn)));
    if (rounds > 0) {
      advance(replicas, replicas->turn, rounds);
      done += rounds;
    } else {
      replicas->turn++;
    }
  }
  return done;
}

/* The coordinator's choice for the whole team; 0 ends the slice. */
static int64_t choose_batch(const Replicas *replicas, double seconds, bool first) {
  double room = ceil((MAX_UNSTORED_BYTES - replicas->unstored_bytes) / replicas->bin_bytes);
  Calendar calendar = settings_calendar(replicas->settings);
  double batch = fmin((double)pace_batch(&replicas->pace, seconds),
                      room * (double)calendar.bin * (double)calendar.iteration);
  if (batch < 1 || stop_signal())
    return first ? 1 : 0;
  return (int64_t)batch;
}

void replicas_work(Replicas *replicas, double seconds) {
  if (replicas->count == 0)
    return;
  double now = machine_clock();
  double end = now + seconds;
  for (bool first = true;; first = false) {
    int64_t batch = replicas->coordinator ? choose_batch(replicas, end - now, first) : 0;
    MPI_Bcast(&batch, 1, MPI_INT64_T, 0, replicas->comm);
    int64_t done = run_batch(replicas, batch);
    if (done == 0)
      return;
    double before = now;
    now = machine_clock();
    if (replicas->coordinator)
      pace_record(&replicas->pace, done, now - before);
  }
}

Tally replicas_tally(const Replicas *replicas) {
  Tally tally = {.minus_measured = -(double)MAX_STEPS,
                 .most_measured = -(double)MAX_STEPS,
                 .round_seconds = pace_round_seconds(&replicas->pace),
                 .unstored_rounds = replicas->unstored_rounds,
                 .unstored_bytes = replicas->unstored_bytes};
  for (int i = 0; i < replicas->count; i++) {
    const Calendar *calendar = chain_calendar(replicas->chains[i]);
    int64_t round = chain_round(replicas->chains[i]);
    int64_t measured = round / calendar->iteration - calendar->thermalization;
    tally.rounds_left += (double)rounds_left(replicas, i);
    tally.minus_measured = fmax(tally.minus_measured, (double)-measured);
    tally.most_measured =
        fmax(tally.most_measured, (double)(measured + (round % calendar->iteration > 0)));
    tally.thermalization = fmax(tally.thermalization, (double)calendar->thermalization);
  }
  if (replicas->pace.rounds > 0)
    tally.seconds_left = tally.rounds_left * replicas->pace.seconds / replicas->pace.rounds;
  return tally;
}

const Pace *replicas_pace(const Replicas *replicas) {
  return &replicas->pace;
}

const Stopwatch *replicas_stopwatch(const Replicas *replicas) {
  return team_stopwatch(replicas->team);
}
