/* update.algorithm = "auto". Its costs are those of one core, from tests/long/snake.py. Only their
 * ratios matter, and only to a factor of two or so. */
#include <math.h>

#include "snake.h"
#include "z2surf/estimators/correlators.h"
#include "z2surf/model/mobility.h"
#include "z2surf/model/tuning.h"
#include "z2surf/snake/choice.h"
#include "z2surf/snake/patches.h"
#include "z2surf/snake/slab.h"

static const double USUAL_CORE_BYTES = 2e9;

/* Of a vector of the snake's cubes. */
static const double VECTOR_SECONDS = 8e-9;

/* The algorithm that the snake has to beat. */
typedef struct {
  double least;    /* seconds to thermalise, and to trust any error */
  double seconds;  /* for the error that is asked */
  double slowness; /* its error^2 x time over the snake's */
} Rival;

static double lane_bytes(const Model *model) {
  Slab slab = slab_make(&model->geometry, 1, 0);
  return (double)sizeof(Lanes) * (double)slab_bank_size(&slab) * model->snake.banks;
}

/* The worm; or for a result of the vacuum, the cluster update or whole sweeps. */
static Rival rival_of(const Settings *snake, const Result *result) {
  const Model *model = &snake->model;
  double sites = (double)geometry_sites(&model->geometry);
  double samples = snake->relative_error > 0 ? pow(snake->relative_error, -2) : INFINITY;
  if (!(result->topics & TOPIC_LINES))
    return (Rival){1e-5 * sites, 3e-7 * samples, 50};
  int length = model->geometry.extent[0];
  /* Error^2 x time of the energy, which is a mean over about eight steps of the line. */
  double cost = 1e-7 * length * (4 + mobility_variance(model, length)), size = model->snake.energy;
  if (!(result->topics & TOPIC_PLATEAU))
    cost *= 8;
  if (result->topics & TOPIC_LINES_VACUUM && result->logarithmic)
    size = 1.0 / max_int(1, model->snake.focus[1]);
  return (Rival){0.1 + 1e-5 * sites, cost * samples / (size * size), 10};
}

static double round_seconds(const Model *model) {
  Stations stations = stations_create(model);
  Patches patches = patches_make(&stations);
  stations_destroy(&stations);
  return VECTOR_SECONDS * (double)patches_columns(&patches) * model->geometry.extent[0] *
         model->snake.banks * (model->geometry.dimension == 3 ? 1 : 6);
}

/* The seconds that the snake would save, which are negative if it is slower or cannot run. */
static double snake_saves(const Settings *settings, const Result *result) {
  const double least_rounds = 450;
  Settings snake = *settings;
  Model *model = &snake.model;
  model->algorithm = ALGORITHM_SNAKE;
  snake_settings_resolve(&snake);
  Error ignored;
  if (model->snake.energy == 0 || lane_bytes(model) > USUAL_CORE_BYTES ||
      !snake_settings_check(&snake, &ignored))
    return -1;
  Rival rival = rival_of(&snake, result);
  if (isinf(rival.seconds))
    return INFINITY;
  double a_round = round_seconds(model);
  return fmax(rival.least, rival.seconds) - a_round * (double)snake_thermalization(model) -
         fmax(a_round * least_rounds, rival.seconds / rival.slowness);
}

double settings_snake_saves(const Settings *settings) {
  Analysis analysis = settings_analysis(settings);
  const Model *model = &settings->model;
  const Result *result = (analysis.target.result ? analysis.target : target_default(model)).result;
  bool is_rival = model_has_worm(model) && !model_turns_lines(model) && !model->wrap &&
                  result->topics & TOPIC_LINES;
  return is_rival ? snake_saves(settings, result) : -1;
}

Algorithm automatic_algorithm(const Settings *settings) {
  Settings worm = *settings;
  Model *model = &worm.model;
  model->algorithm = ALGORITHM_A1;
  if (model->wrap)
    return ALGORITHM_A1;
  bool three = model->geometry.dimension == 3;
  Algorithm for_vacuum = three ? ALGORITHM_CLUSTER : ALGORITHM_A1;
  Target target = target_default(model);
  bool given = target_parse(model, settings->target.text, &target);
  if (!given && !model->reach && model->beta >= floor(1e4 * model_transition(model)) / 1e4)
    return for_vacuum;
  if (target.result->topics & TOPIC_SECTORS)
    return three ? ALGORITHM_CLUSTER : ALGORITHM_A2;
  if (snake_saves(&worm, target.result) >= 0)
    return ALGORITHM_SNAKE;
  return target.result->topics & TOPIC_LINES || model->reach ? ALGORITHM_A1 : for_vacuum;
}

int automatic_snake_replicas(const Model *model, int ranks) {
  const int fewest_layers = 48; /* with which a rank loses little to its messages */
  int team = max_int(1, min_int(ranks, model->geometry.extent[0] / fewest_layers));
  while (ranks % team)
    team--;
  return ranks / team;
}
