#include "rules.h"

#include <inttypes.h>
#include <limits.h>

#include "snake.h"
#include "value.h"
#include "write.h"
#include "z2surf/base/minmax.h"
#include "z2surf/snake/patches.h"

bool rules_fill_defaults(Settings *settings, Error *error) {
  for (SettingKey key = 0; key < SETTING_COUNT; key++) {
    const Setting *setting = &setting_table[key];
    settings->defaulted[key] =
        !settings_is_given(settings, key) ||
        (setting->absent == ABSENT_AT_START && value_is_keyword(settings, key));
    if (settings_is_given(settings, key))
      continue;
    if (setting->absent == ABSENT_REFUSED)
      return settings_fail(settings, key, error, "is missing; add it, as in %s = { %s = %s; };",
                           setting_group(key).text, setting_member(key), setting->example);
    if (setting->absent == ABSENT_FIXED &&
        !value_store_word(settings, key, setting->fallback, error))
      return false;
  }
  return true;
}

static bool check_lattice(const Settings *settings, Error *error) {
  /* Four extents of at most 2^15 cannot overflow. */
  int64_t sites = geometry_sites(&settings->model.geometry);
  return sites <= MAX_SITES ||
         settings_fail(settings, SETTING_EXTENT, error,
                       "%s has %" PRId64 " sites, over the limit of %" PRId64
                       "; choose a smaller lattice",
                       value_text(settings, SETTING_EXTENT).text, sites, MAX_SITES);
}

static bool check_update(const Settings *settings, Error *error) {
  const Model *model = &settings->model;
  const char *algorithm = settings_algorithm_name(model->algorithm);
  if (model->algorithm == ALGORITHM_CLUSTER && model->geometry.dimension != 3)
    return settings_fail(settings, SETTING_ALGORITHM, error,
                         "\"cluster\" needs D = 3, where a plaquette joins exactly two cubes and "
                         "the surface bounds the domains of a dual Ising model. In D = 4 it "
                         "belongs to four cubes; use \"CF\" or \"A2\"");
  if (!model_has_lines(model) && model->patch != PATCH_ALL)
    return settings_fail(settings, SETTING_PATCH, error,
                         "a finite patch follows a Polyakov line, and \"%s\" has none; use \"all\"",
                         algorithm);
  if (settings_is_given(settings, SETTING_SWEEPS) && model->sweeps == 0 &&
      model->algorithm != ALGORITHM_CLUSTER)
    return settings_fail(settings, SETTING_SWEEPS, error,
                         "0 is possible for \"cluster\" only; \"%s\" needs at least 1", algorithm);
  if (settings_is_given(settings, SETTING_SHIFTS) && model->shifts == 0 && model_has_worm(model))
    return settings_fail(settings, SETTING_SHIFTS, error,
                         "\"%s\" needs at least 1; for a run without lines use \"CF\"", algorithm);
  return true;
}

static bool check_levels(const Settings *settings, Error *error) {
  const Model *model = &settings->model;
  const char *algorithm = settings_algorithm_name(model->algorithm);
  const char *plain = model_turns_lines(model) ? "A2" : "A1";
  if (model->levels > 1 && model_is_rejection_free(model))
    return settings_fail(settings, SETTING_LEVELS, error,
                         "\"%s\" moves its line in one level only; for more use \"%s\"", algorithm,
                         plain);
  if (model->wrap && (model_is_rejection_free(model) || !model_has_worm(model)))
    return settings_fail(settings, SETTING_WRAP, error,
                         "\"%s\" cannot carry an interface; use \"%s\", or remove the key",
                         algorithm, plain);
  const char *obstacle = model->span > 1 ? model_row_obstacle(model) : NULL;
  if (obstacle)
    return settings_fail(settings, SETTING_SPAN, error, "more than 1 needs %s", obstacle);
  return model->wrap < model->geometry.dimension ||
         settings_fail(settings, SETTING_WRAP, error,
                       "the lattice has no direction %d; the lines run along 0, so give 1 or 2",
                       model->wrap);
}

static bool settle_weight(Settings *settings, Error *error) {
  Model *model = &settings->model;
  bool mass = settings_is_given(settings, SETTING_WEIGHT_MASS);
  bool tension = settings_is_given(settings, SETTING_STRING_TENSION);
  if (!model_has_lines(model))
    model->levels = model->reach = 0;
  if (!model_is_snake(model))
    model->snake = (SnakeChoice){0};
  if (!model_has_worm(model)) {
    model->weight = WEIGHT_CONSTANT;
    model->shifts = 0;
  } else if (!settings_is_given(settings, SETTING_WEIGHT_FORM)) {
    if (mass || tension)
      return settings_fail(settings, mass ? SETTING_WEIGHT_MASS : SETTING_STRING_TENSION, error,
                           "needs weight.form = \"axis\" or \"bessel\"; or remove it, since the "
                           "default form, \"adaptive\", needs no guess");
    if (settings_is_given(settings, SETTING_WEIGHT_C)) {
      model->weight = WEIGHT_CONSTANT;
      settings->defaulted[SETTING_WEIGHT_FORM] = false;
    }
  }
  if (!setting_is_used(settings, SETTING_WEIGHT_C))
    model->c = 1;
  if (model->weight != WEIGHT_BESSEL && model->weight != WEIGHT_AXIS) {
    model->mass = model->string_tension = 0;
    return true;
  }
  if (mass && tension)
    return settings_fail(settings, SETTING_STRING_TENSION, error,
                         "weight.mass is given too (%s); keep one of the two",
                         settings->given[SETTING_WEIGHT_MASS]);
  return mass || tension ||
         settings_fail(settings, SETTING_WEIGHT_FORM, error,
                       "%s needs weight.mass or weight.string_tension; give one of them, or use "
                       "\"adaptive\"",
                       value_text(settings, SETTING_WEIGHT_FORM).text);
}

static bool check_grid(const Settings *settings, Error *error) {
  const Geometry *geometry = &settings->model.geometry;
  const int *ranks = settings->job.grid.ranks;
  if (ranks[0] == 0)
    return true;
  Phrase grid = value_text(settings, SETTING_GRID);
  if ((ranks[3] ? 4 : 3) != geometry->dimension)
    return settings_fail(settings, SETTING_GRID, error,
                         "%s needs one entry for each of the lattice's %d directions", grid.text,
                         geometry->dimension);
  int64_t size = 1;
  for (int mu = 0; mu < geometry->dimension; mu++) {
    if (ranks[mu] > geometry->extent[mu])
      return settings_fail(settings, SETTING_GRID, error,
                           "%s has more ranks than layers along direction %d; give at most %d",
                           grid.text, mu, geometry->extent[mu]);
    size *= ranks[mu];
  }
  if (size > INT_MAX)
    return settings_fail(settings, SETTING_GRID, error,
                         "%s has more ranks than the limit of MPI, %d", grid.text, INT_MAX);
  if (size > 1 && settings->model.patch != PATCH_ALL)
    return settings_fail(settings, SETTING_GRID, error,
                         "with a finite update.patch each chain runs on one rank; remove the grid, "
                         "and ranks hold replicas");
  return true;
}

bool rules_check_plateau(const Settings *settings, Error *error) {
  const Geometry *geometry = &settings->model.geometry;
  const int *plateau = settings->analysis.plateau;
  int half = 0;
  for (int mu = model_turns_lines(&settings->model) ? 0 : 1; mu < geometry->dimension; mu++)
    half = max_int(half, geometry->extent[mu] / 2);
  return (plateau[0] <= plateau[1] && plateau[1] <= half) ||
         settings_fail(settings, SETTING_PLATEAU, error,
                       "%s must be [from, to] with from <= to <= %d, half the lattice's width",
                       value_text(settings, SETTING_PLATEAU).text, half);
}

static int64_t possible_iterations(const Model *model) {
  int64_t passes = model_is_snake(model) ? MAX_SNAKE_STEPS
                                         : model->sweeps + (model->algorithm == ALGORITHM_CLUSTER);
  return (MAX_STEPS - 1) / model_rounds_per_iteration(model) / passes;
}

int64_t settings_length(const Settings *settings) {
  return settings->iterations
             ? settings->iterations
             : possible_iterations(&settings->model) - settings->max_thermalization;
}

bool rules_check_length(const Settings *settings, Error *error) {
  int64_t least = settings->thermalization, longest = settings->max_thermalization;
  if (longest < least)
    return settings_fail(settings, SETTING_MAX_THERMALIZATION, error,
                         "is below run.thermalization = %" PRId64 "; raise it, or remove it",
                         least);
  if (longest > 0 && least == 0)
    return settings_fail(settings, SETTING_MAX_THERMALIZATION, error,
                         "run.thermalization = 0 cannot double; give at least 1");
  int64_t most = possible_iterations(&settings->model);
  int64_t total = longest + max_int64(1, settings->iterations);
  SettingKey key = least >= most     ? SETTING_THERMALIZATION
                   : longest >= most ? SETTING_MAX_THERMALIZATION
                                     : SETTING_ITERATIONS;
  return total <= most ||
         settings_fail(settings, key, error,
                       "%" PRId64 " iterations, thermalization included, would use up the random "
                       "numbers of a chain; the limit for this lattice and update is %" PRId64,
                       total, most);
}

static bool settle_target(Settings *settings, Error *error) {
  const Model *model = &settings->model;
  if (settings->iterations == 0 && settings->relative_error == 0)
    return settings_fail(settings, SETTING_ITERATIONS, error,
                         "is missing; add it, as in run = { iterations = 100000; }; or ask for an "
                         "error, as in run = { relative_error = 1e-3; };");
  bool given = settings_is_given(settings, SETTING_TARGET);
  if (!given && settings->relative_error == 0)
    return true;
  Target target = target_default(model);
  if (given && !target_parse(model, settings->target.text, &target))
    return settings_fail(settings, SETTING_TARGET, error,
                         "%s is no result. Give its path in the summary, such as \"E0\", "
                         "\"theta\", \"R.0\", \"twist.01\", \"force.12\" or \"interface\"",
                         value_text(settings, SETTING_TARGET).text);
  settings->target = target_name(model, target);
  const char *obstacle = target_obstacle(&(Analysis){
      *model, .automatic_plateau = settings->analysis.automatic_plateau, .target = target});
  return !obstacle || settings_fail(settings, SETTING_TARGET, error,
                                    "\"%s\"%s is unreachable: %s. Give another target",
                                    settings->target.text, given ? "" : ", the default,", obstacle);
}

/* Without lines there is no patch, a chain on several ranks has none, and the snake has its own. */
static void settle_patch(Settings *settings) {
  Model *model = &settings->model;
  bool split = false;
  for (int mu = 0; mu < MAX_DIMENSION; mu++)
    split |= settings->job.grid.ranks[mu] > 1;
  if (model_is_snake(model))
    model->sweeps = 1;
  if (model_is_snake(model) || (model->patch == PATCH_AUTO && (!model_has_lines(model) || split)))
    model->patch = PATCH_ALL;
  if (model->patch == PATCH_ALL)
    model->patches = model->span = 0;
}

bool rules_apply(Settings *settings, Error *error) {
  if (settings->model.algorithm ==
      ALGORITHM_AUTO) { /* it stays open, since a stored run has its own */
    Settings trial = *settings;
    return check_lattice(settings, error) &&
           rules_take_algorithm(&trial, automatic_algorithm(settings), error);
  }
  settle_patch(settings);
  return check_lattice(settings, error) && check_update(settings, error) &&
         settle_weight(settings, error) && check_levels(settings, error) &&
         check_grid(settings, error) && rules_check_plateau(settings, error) &&
         settle_target(settings, error);
}

bool rules_take_algorithm(Settings *settings, Algorithm algorithm, Error *error) {
  Model *model = &settings->model;
  model->algorithm = algorithm;
  if (!settings_is_given(settings, SETTING_PATCH) || !model_has_lines(model))
    model->patch = PATCH_AUTO;
  return rules_apply(settings, error);
}
