/* update.algorithm = "auto". Its costs are those of one core, from tests/long/snake.py. Only their
 * ratios matter, and only to a factor of two or so. */
#include <math.h>

#include "snake.h"
#include "z2surf/estimators/correlators.h"
#include "z2surf/model/mobility.h"
#include "z2surf/model/tuning.h"
#include "z2surf/snake/choice.h"
#include "z2surf/snake/lane_field.h"
#include "z2surf/snake/patches.h"

static const double USUAL_CORE_BYTES = 2e9;

/* Seconds: of a vector of the snake's cubes, and of one of the worm's flips with its share of the
 * steps. */
static const double VECTOR_SECONDS = 6e-9, FLIP_SECONDS = 1e-9;

/* Measured iterations before a target is trusted. */
static const double LEAST_SNAKE = 500, LEAST_WORM = 1000;

static double lane_bytes(const Model *model) {
  Slab slab = slab_make(&model->geometry, 1, 0);
  return (double)sizeof(Lanes) * (double)slab_bank_size(&slab) * model->snake.banks;
}

/* The worm's seconds for the error, without the start. */
static double worm_seconds(const Settings *settings, const Result *result) {
  const Model *model = &settings->model;
  double length = model->geometry.extent[0], variance = mobility_variance(model, (int)length);
  double size = model->snake.energy;
  double cost = 1e-7 * length * (4 + variance) * (model->geometry.dimension == 3 ? 1 : 8);
  if (result->topics & TOPIC_LINES_VACUUM && result->logarithmic)
    size = 1.0 / max_int(1, model->snake.focus[1]);
  return settings->relative_error > 0 ? cost / pow(size * settings->relative_error, 2) : INFINITY;
}

static bool snake_is_sooner(const Settings *settings, const Result *result) {
  const double gain = 10; /* in error^2 x time */
  Settings snake = *settings;
  Model *model = &snake.model;
  model->algorithm = ALGORITHM_SNAKE;
  snake_settings_resolve(&snake);
  Error ignored;
  if (model->snake.energy == 0 || lane_bytes(model) > USUAL_CORE_BYTES ||
      !snake_settings_check(&snake, &ignored))
    return false;
  Stations stations = stations_create(model);
  Patches patches = patches_make(&stations);
  stations_destroy(&stations);
  double a_round = VECTOR_SECONDS * (double)patches_columns(&patches) * model->geometry.extent[0] *
                   model->snake.banks * (model->geometry.dimension == 3 ? 1 : 4);
  double worm = worm_seconds(&snake, result);
  double with_snake =
      a_round * (double)snake_thermalization(model) + fmax(a_round * LEAST_SNAKE, worm / gain);
  double an_iteration = FLIP_SECONDS * 4 * (double)geometry_sites(&model->geometry);
  return with_snake <= an_iteration * LEAST_WORM + fmax(an_iteration * LEAST_WORM, worm);
}

Algorithm automatic_algorithm(const Settings *settings) {
  Settings trial = *settings;
  Model *model = &trial.model;
  model->algorithm = ALGORITHM_A1;
  bool three = model->geometry.dimension == 3;
  Target target = target_default(model);
  bool given = target_parse(model, settings->target.text, &target);
  if (model->wrap)
    return ALGORITHM_A1;
  if (!given && !model->reach && model->beta >= floor(1e4 * model_transition(model)) / 1e4)
    return three ? ALGORITHM_CLUSTER : ALGORITHM_A1;
  if (target.result->topics & TOPIC_SECTORS)
    return three ? ALGORITHM_CLUSTER : ALGORITHM_A2;
  if (!(target.result->topics &
        TOPIC_LINES)) /* a string too light to be ignored needs its sectors */
    return three && tuning_tension(model) == 0      ? ALGORITHM_CLUSTER
           : snake_is_sooner(&trial, target.result) ? ALGORITHM_SNAKE
           : three                                  ? ALGORITHM_CLUSTER
                                                    : ALGORITHM_A1;
  return snake_is_sooner(&trial, target.result) ? ALGORITHM_SNAKE : ALGORITHM_A1;
}

int automatic_snake_replicas(const Model *model, int ranks) {
  const int fewest_layers = 48; /* with which a rank loses little to its messages */
  int team = max_int(1, min_int(ranks, model->geometry.extent[0] / fewest_layers));
  while (ranks % team)
    team--;
  return ranks / team;
}
