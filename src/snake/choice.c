#include "z2surf/snake/choice.h"

#include <math.h>

#include "z2surf/base/elementary.h"
#include "z2surf/model/mobility.h"
#include "z2surf/model/plaquette.h"
#include "z2surf/model/tuning.h"
#include "z2surf/snake/slab.h"

/* Without an error to aim at: about what hours of running reach. */
static const double DEFAULT_ERROR = 3e-5;

/* Shares of the lanes for stations, which take one each however little they matter: the most; the
 * most in a long run; and the most at which the nearer rows or all images are added. */
static const double FULLEST = 0.8, ROOMY = 0.4, NEAR_ROWS = 0.25, SMALL_PLANE = 0.25;

/* Over so many e-folds of the gap, the witness's own noise fades below the energy's. */
static const double WITNESS_FOLDS = 5.5;

/* The scaling law in D = 3 is too high at strong coupling, where the series takes over. In D = 4
 * this is a curve that stays just below the measured values. */
static double tension_guess(const Model *model) {
  double size = tuning_string_size(model), t = plaquette_weight(model), square = t * t;
  if (size == 0)
    return 0;
  if (model->geometry.dimension == 4)
    return -portable_log(t) * (1 - 0.45 * portable_pow(t / (M_SQRT2 - 1), 8));
  return fmin(1 / (size * size),
              -portable_log(t) - square * square * (2 + square * (2 + 20 * square)) * (t < 0.55));
}

/* The Nambu-Goto string's, with a tension on the low side; 0 where that has none. */
static double energy_guess(const Model *model) {
  const double caution = 0.95;
  double length = model->geometry.extent[0], tension = caution * tension_guess(model);
  double square =
      tension * (tension * length * length - M_PI * (model->geometry.dimension - 2) / 3);
  return square > 0 ? round(1e4 * sqrt(square)) / 1e4 : 0;
}

/* To the next level: of the string, or with a glueball. */
static double gap_guess(const Model *model) {
  double energy = model->snake.energy, tension = tension_guess(model);
  return fmin(sqrt(energy * energy + 8 * M_PI * tension) - energy, 3 * sqrt(tension));
}

/* The bound of plateau.c fades at least by the gap, and by that of two more strings. */
static double witness_distance(const Model *model) {
  double gap = gap_guess(model), energy = model->snake.energy;
  return gap > 0 ? fmax(WITNESS_FOLDS / gap, (WITNESS_FOLDS - 2.5) / (2 * energy)) : MAX_EXTENT;
}

/* The excess of the effective mass at y = 0, if the slowest level had all of it. Short lines have
 * little. */
static double excess_guess(const Model *model) {
  double size = model->geometry.extent[0] * sqrt(tension_guess(model));
  return 0.15 * fmin(1, size * size * size * size / 140);
}

double snake_best_error(const Model *model) {
  const double tolerated_shift = 0.15;
  return excess_guess(model) * portable_exp(-gap_guess(model) * model->snake.focus[0]) /
         (tolerated_shift * model->snake.energy);
}

static int station_count(const Model *model) {
  Model counting = *model;
  counting.snake.banks = 0;
  Stations stations = stations_create(&counting);
  int count = stations.count;
  stations_destroy(&stations);
  return count;
}

/* Rows are cheaper than the axis, which has few stations and can afford as many as the worm has. */
static int levels_for(const Model *model, bool rows) {
  const double overlapping = 12; /* a variance at which Bennett's method still loses little */
  double variance = mobility_variance(model, model->geometry.extent[0]);
  double levels = rows || variance < overlapping / 2 ? ceil(sqrt(variance / overlapping))
                                                     : round(0.85 * sqrt(variance));
  return (int)fmin(fmax(1, levels), MAX_LEVELS);
}

/* Three or four masses, from where excited states no longer matter, or the last that there are. */
static void focus_on_plateau(Model *model, const Aim *aim, double error) {
  SnakeChoice *choice = &model->snake;
  int half = model->geometry.extent[1] / 2, masses = choice->energy > 0.4 ? 4 : 3;
  double gap = gap_guess(model), first = half;
  choice->focus[0] = 0;
  if (gap > 0)
    first = fmax(portable_log(snake_best_error(model) / error) / gap,
                 fmax(1 + witness_distance(model), 2 / choice->energy));
  if (aim->last > 0) {
    choice->focus[0] = min_int(aim->first, half - 1);
    choice->focus[1] = min_int(min_int(aim->last, half), choice->focus[0] + masses);
  } else {
    choice->focus[0] = max_int(0, (int)fmin(ceil(first), half - 3));
    choice->focus[1] = min_int(half, choice->focus[0] + masses);
  }
}

/* The focus with a witness; or all nearer rows, if they are cheap. */
static void choose_rows(Model *model, const Given *given) {
  SnakeChoice *choice = &model->snake;
  int witness = (int)fmax(1, floor(choice->focus[0] - witness_distance(model)));
  if (!given->rows) {
    choice->rows[1] = choice->focus[1];
    choice->rows[0] = station_count(model) <= NEAR_ROWS * LANES ? 0 : choice->focus[0];
  }
  if (given->witness || witness >= choice->rows[0])
    return;
  /* A witness beside the rows is one more of them. */
  *(witness + 1 < choice->rows[0] || given->rows ? &choice->witness : &choice->rows[0]) = witness;
}

/* A further bank makes a long run sooner, but a short one later, and takes memory. */
static int banks_for(const Model *model, double error) {
  const double long_run = 3e-4, spare_bytes = 8e8;
  Slab slab = slab_make(&model->geometry, 1, 0);
  double fitting = floor(spare_bytes / sizeof(Lanes) / (double)slab_bank_size(&slab));
  double full = (double)station_count(model) / LANES, banks = ceil(full / FULLEST);
  return (int)fmin(MAX_BANKS,
                   error < long_run ? fmax(banks, fmin(fitting, ceil(full / ROOMY))) : banks);
}

void snake_choose(Model *model, const Aim *aim, const Given *given) {
  const double margin = 2, loosest = 1e-3; /* a run may well be asked for more later */
  SnakeChoice *choice = &model->snake;
  double error =
      aim->relative_error > 0 ? fmin(aim->relative_error / margin, loosest) : DEFAULT_ERROR;
  bool rows = given->rows ? choice->rows[1] > 0 : aim->kind == AIM_ENERGY || aim->kind == AIM_ROWS;
  if (!given->energy)
    choice->energy = energy_guess(model);
  if (!given->tail)
    choice->tail = fmax(10, ceil(1 - portable_log(error)));
  if (!given->levels)
    model->levels = aim->kind == AIM_VACUUM ? 1 : levels_for(model, rows);
  if (!given->focus && aim->kind == AIM_ENERGY) {
    focus_on_plateau(model, aim, error);
  } else if (!given->focus) {
    choice->focus[0] = aim->first;
    choice->focus[1] = aim->last;
  }
  if (rows)
    choose_rows(model, given);
  /* A small plane needs no guess: it has room for every image. */
  Model whole = *model;
  whole.snake.tail = MAX_TAIL;
  if (!given->tail && geometry_sites(&model->geometry) / model->geometry.extent[0] <= LANES &&
      station_count(&whole) <= SMALL_PLANE * LANES)
    choice->tail = MAX_TAIL;
  if (!given->banks)
    choice->banks = banks_for(model, error);
}

/* The bulk relaxes in about the squared size of the string, and has one sweep a round. */
int64_t snake_thermalization(const Model *model) {
  double size = fmin(tuning_string_size(model), model->geometry.extent[0]);
  return 32 * (int64_t)fmax(2, fmin(32, ceil(size * size / 16)));
}
