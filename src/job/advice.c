#include "z2surf/job/advice.h"

#include <math.h>
#include <stdarg.h>
#include <string.h>

#include "z2surf/base/minmax.h"
#include "z2surf/base/units.h"
#include "z2surf/model/mobility.h"
#include "z2surf/model/tuning.h"
#include "z2surf/snake/choice.h"

__attribute__((format(printf, 2, 3))) static void add(Advice *advice, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(advice->text[advice->count++], ADVICE_SIZE, format, arguments);
  va_end(arguments);
}

static int shortest_extent(const Geometry *geometry, int first) {
  int shortest = MAX_EXTENT;
  for (int mu = first; mu < geometry->dimension; mu++)
    shortest = min_int(shortest, geometry->extent[mu]);
  return shortest;
}

/* A single patch is best where it is about as wide as the string: 8 at the paper's tension. */
static void on_patch(const Model *model, Advice *advice) {
  double tension = tuning_tension(model);
  if (!model_has_worm(model) || model_turns_lines(model) || tension == 0 || model->patches > 1 ||
      model->span > 1)
    return;
  Model better = *model;
  better.patch = 2 * (int)fmax(2, round(0.85 / sqrt(tension)));
  double ratio = (double)model_cubes_per_pass(model) / (double)model_cubes_per_pass(&better);
  Plan alone = {.ranks = 1, .replicas = 1, .teams = 1, .team_size = 1, .grid = {{1, 1, 1, 1}}};
  if (ratio >= 16)
    add(advice,
        "In the confined phase, flips far from the moving line do nothing for the correlator. "
        "update.patch = \"auto\", with one replica a rank, would reach the same errors much "
        "sooner. "
        "Each rank then needs %s.",
        units_bytes(plan_memory(&alone, &better, 0)).text);
  else if (ratio <= 1.0 / 9)
    add(advice, "The patch is much narrower than the string, so the surface relaxes slowly. "
                "update.patch = \"auto\" would reach the same errors much sooner.");
}

/* A short run of the worm may well be meant for the correlator at all distances. */
static void on_faster_algorithm(const Settings *settings, Advice *advice) {
  const double worth_saving = 10, long_run = 600, flip_seconds = 1e-9;
  double iteration = 4 * flip_seconds * (double)geometry_sites(&settings->model.geometry);
  double at_most = settings->iterations > 0
                       ? iteration * (double)settings->iterations * settings->replicas
                       : INFINITY;
  bool wasteful =
      at_most > long_run || (settings->model.patch == PATCH_ALL && at_most > worth_saving);
  if (wasteful && settings_snake_saves(settings) > worth_saving)
    add(advice, "In a new run, update.algorithm = \"auto\" would take the snake, and reach the "
                "same error of this run's target several times sooner (docs/snake.md).");
}

static void on_rows(const Settings *settings, Advice *advice) {
  const Model *model = &settings->model;
  const Result *target = settings_analysis(settings).target.result;
  if (!model_is_snake(model) || !target || !(target->topics & TOPIC_PLATEAU) ||
      settings->relative_error <= 0 || model->snake.energy == 0 ||
      settings->relative_error >= snake_best_error(model))
    return;
  bool room = model->snake.focus[1] < model->geometry.extent[1] / 2;
  add(advice,
      "The snake's rows, from y = %d on, are too near for this error: excited states may shift E0 "
      "once it is below about %.1g. %s",
      model->snake.focus[0], snake_best_error(model),
      room ? "A new run without update.focus and analysis.plateau chooses them for its error."
           : "Take a wider lattice.");
}

static void on_weight(const Model *model, Advice *advice) {
  if (tuning_expected_misfit(model) != 0)
    add(advice,
        "The given weight does not fit this beta, where the string tension is about %.2g: "
        "weight.%s is too %s. weight.form = \"adaptive\" needs no guess.",
        tuning_tension(model), model->mass > 0 ? "mass" : "string_tension",
        tuning_expected_misfit(model) > 0 ? "large" : "small");
  const Geometry *geometry = &model->geometry;
  double decay = tuning_tension(model) * geometry->extent[0] * shortest_extent(geometry, 1) / 2;
  if (model_has_worm(model) && !model_turns_lines(model) && model->weight == WEIGHT_CONSTANT &&
      decay > 6)
    add(advice, "With a constant weight the confined lines hardly ever move far apart. "
                "weight.form = \"adaptive\" would measure the correlator at all distances.");
}

/* A ladder flip whose logarithmic weight has the variance v is taken about once in e^(v / 3) tries,
 * and K levels divide v by K^2. */
static void on_frozen_lines(const Model *model, Advice *advice) {
  const double frozen = 16, misfit = 8;
  if (!model_has_worm(model))
    return;
  int length = model->geometry.extent[0], levels = model_levels(model);
  Model better = *model;
  better.weight = WEIGHT_ADAPTIVE;
  better.algorithm = model_turns_lines(model) ? ALGORITHM_A2 : ALGORITHM_A1;
  bool too_few = mobility_variance(model, length) > frozen * levels * levels ||
                 (!model_walks_levels(model) && tuning_is_steep(model));
  double first_fall = length * tuning_first_force(model);
  double given_fall =
      model->weight == WEIGHT_CONSTANT ? -log(model->c) : model_weight_mass(model, length);
  if (too_few && model_is_rejection_free(model))
    add(advice,
        "Lines of length %d will freeze, as %s cannot move them in levels. "
        "update.algorithm = \"%s\" can.",
        length, settings_algorithm_name(model->algorithm),
        settings_algorithm_name(better.algorithm));
  else if (too_few)
    add(advice,
        "Lines of length %d will freeze with %s. update.levels = \"auto\" would give them %d.",
        length, units_count(levels, "level").text, tuning_levels(&better, false));
  else if (model->weight != WEIGHT_ADAPTIVE && first_fall - given_fall > misfit)
    add(advice,
        "The lines will freeze in the vacuum: G falls by about e^-%.0f in the first step, and the "
        "given weight by e^-%.0f. weight.form = \"adaptive\" would learn the difference.",
        first_fall, given_fall);
}

static void on_transition(const Model *model, Advice *advice) {
  const Geometry *geometry = &model->geometry;
  if (geometry->dimension == 3 && model_turns_lines(model) && shortest_extent(geometry, 0) >= 16 &&
      fabs(model->beta - model_transition(model)) < 0.01)
    add(advice,
        "Near the critical point, %s changes the wrapping numbers of a large lattice "
        "slowly. update.algorithm = \"cluster\" would reach the same error of Theta, R_n "
        "and the twist ratios much sooner, but has no correlator (docs/cluster.md).",
        settings_algorithm_name(model->algorithm));
  if (geometry->dimension == 4 && fabs(model->beta - model_transition(model)) < 0.02)
    add(advice,
        "Near the first-order transition at beta = %.5f a chain can stay in the wrong phase, "
        "and its errors will not show that. Compare a run with run.start = \"cold\", which is "
        "confined, to one with \"hot\".",
        model_transition(model));
}

static void on_ranks(const Model *model, const Plan *plan, Advice *advice) {
  int idle = plan_idle_ranks(plan);
  if (idle > 0 && (model->patch != PATCH_ALL || 4 * idle >= plan->ranks))
    add(advice, "%s of %d will be idle%s. run.replicas = %d would use them all.",
        units_count(idle, "rank").text, plan->ranks,
        model->patch != PATCH_ALL ? ", because a chain with a finite patch runs on one rank" : "",
        plan->ranks);
  else if (plan->team_size > 1 && plan_efficiency(plan, model) < 0.5)
    add(advice,
        "The blocks are so small that the ranks will mostly wait for each other. "
        "run.replicas = %d, with fewer iterations each, would reach the same error sooner.",
        plan->ranks);
}

static void on_target(const Settings *settings, Advice *advice) {
  Analysis analysis = settings_analysis(settings);
  const Model *model = &settings->model;
  int distance = target_distance(model, analysis.target);
  if (analysis.target.result && analysis.target.result->topics & TOPIC_POINTS && !model->reach &&
      !model->wrap && 3 * distance < 2 * families_make(model).family[0].shells)
    add(advice,
        "The target needs distances up to %d only. weight.reach = %d would reach its error sooner, "
        "but leaves no E0.",
        distance, distance);
}

static void on_string_size(const Settings *settings, Advice *advice) {
  Analysis analysis = settings_analysis(settings);
  const Model *model = &settings->model;
  unsigned wanted = analysis.target.result ? analysis.target.result->topics : 0;
  if (!(wanted & (TOPIC_PLATEAU | TOPIC_POINTS)))
    return;
  double size = tuning_string_size(model);
  bool melts = wanted & TOPIC_PLATEAU && size > 0 && tuning_tension(model) == 0;
  if (melts || tuning_is_narrow(model))
    add(advice,
        "The string's size 1/sqrt(sigma) is about %.2g at this beta, so %s. For its energy or "
        "force, take L0 >= %.0f and the other extents near %.0f (docs/tension.md).",
        size, melts ? "L0 is too short to confine" : "this plane is narrow enough to change it",
        ceil(2 * size), ceil(10 * size));
}

static void on_generator(const Model *model, const Kernel *kernel, Advice *advice) {
  if (model->generator == GENERATOR_ARS && !strstr(kernel->aes, "aes"))
    add(advice, "This processor has no AES instructions. On it, a new run with run.generator = "
                "\"philox\" would flip cubes two or three times as fast.");
}

Advice advice_for(const Settings *settings, const Plan *plan, const Kernel *kernel) {
  const Model *model = &settings->model;
  Advice advice = {0};
  on_frozen_lines(model, &advice);
  on_string_size(settings, &advice);
  on_faster_algorithm(settings, &advice);
  on_rows(settings, &advice);
  on_patch(model, &advice);
  on_weight(model, &advice);
  on_target(settings, &advice);
  on_transition(model, &advice);
  on_ranks(model, plan, &advice);
  on_generator(model, kernel, &advice);
  return advice;
}
