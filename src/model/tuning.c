#include "z2surf/model/tuning.h"

#include <math.h>

#include "z2surf/base/elementary.h"
#include "z2surf/model/lines.h"
#include "z2surf/model/mobility.h"
#include "z2surf/model/plaquette.h"

/* In D = 3 it is the paper's value, scaled with the exponent 2 nu; in D = 4 the leading order of
 * strong coupling.  Below L0 sqrt(sigma) = 1, lines in D = 3 are at or near deconfinement. */
static double bulk_tension(const Model *model) {
  double transition = model_transition(model);
  if (model->beta >= transition)
    return 0;
  if (model->geometry.dimension == 4)
    return -plaquette_log_weight(model);
  return 0.044 * portable_pow((transition - model->beta) / (transition - 0.73107), 1.26);
}

double tuning_string_size(const Model *model) {
  double tension = bulk_tension(model);
  return tension > 0 ? 1 / sqrt(tension) : 0;
}

bool tuning_is_narrow(const Model *model) {
  const double fewest_sizes = 4;
  const int *extent = model->geometry.extent;
  return model->geometry.dimension == 3 &&
         min_int(extent[1], extent[2]) < fewest_sizes * tuning_string_size(model);
}

double tuning_tension(const Model *model) {
  double tension = bulk_tension(model);
  bool confined = model->geometry.dimension == 4 || sqrt(tension) * model->geometry.extent[0] > 1;
  return confined ? tension : 0;
}

double tuning_weight_misfit(const Model *model, double energy, double tolerance) {
  const double harmless = 2;
  if (!model_has_lines(model) || (model->weight != WEIGHT_AXIS && model->weight != WEIGHT_BESSEL))
    return 0;
  double excess = model_weight_mass(model, model->geometry.extent[0]) - energy;
  double misfit = excess * (families_make(model).family[0].shells - 1);
  return fabs(excess) > tolerance && fabs(misfit) > harmless ? misfit : 0;
}

double tuning_expected_misfit(const Model *model) {
  Model fitting = *model;
  fitting.mass = 0;
  fitting.string_tension = tuning_tension(model);
  double energy = model_weight_mass(&fitting, model->geometry.extent[0]);
  /* The formula is poor for short lines, whose tension it may even take for 0. */
  double doubt = (model->geometry.dimension == 3 ? 0.2 : 0.35) * energy +
                 (model->beta < model_transition(model) ? 0.25 / model->geometry.extent[0] : 0);
  return tuning_weight_misfit(model, energy, doubt);
}

/* About two round trips, out to 32 sites or round the lattice. */
static double learning_rounds(const Model *model) {
  const int farthest = 32;
  Families families = families_make(model);
  double rounds = 0;
  for (int f = 0; f < families.count; f++) {
    const Family *family = &families.family[f];
    int far = family->wrap_axis != NO_AXIS ? family->far[family->wrap_axis]
                                           : min_int(farthest, family->shells - 1);
    double all = 0, own = 0; /* lines that turn take a direction in proportion to its positions */
    for (int mu = 0; mu < (model_turns_lines(model) ? model->geometry.dimension : 1); mu++) {
      all += 1.0 / model->geometry.extent[mu];
      own += (families.of_direction[mu] == f) / (double)model->geometry.extent[mu];
    }
    rounds = fmax(rounds, 1.2 * (far + 2) * (far + 2) * mobility_friction(model, family->length) *
                              all / own);
  }
  return rounds;
}

/* A patch of this width spans the string. */
static double string_width(const Model *model) {
  return 3 / sqrt(tuning_tension(model));
}

/* The narrowest whose cubes outweigh the rest of a round. Without a string there is nothing for a
 * patch to follow, and lines that turn are there for the sectors of the whole lattice. */
int tuning_patch(const Model *model) {
  if (tuning_tension(model) == 0)
    return PATCH_ALL;
  for (int mu = 0; mu < model->geometry.dimension && model_turns_lines(model); mu++)
    if (model->geometry.extent[mu] < 2 * string_width(model) && mu > 0)
      return PATCH_ALL;
  Model trial = *model;
  trial.patches = 1;
  for (trial.patch = 2; trial.patch < fmin(8, fmax(4, string_width(model))); trial.patch *= 2)
    if (model_cubes_per_pass(&trial) >= (trial.patch == 2 ? 350 : 120))
      break;
  return trial.patch;
}

int tuning_sweeps(const Model *model) {
  return model->algorithm == ALGORITHM_CLUSTER ? 24 : 1;
}

/* That of strong coupling, less what cube flips give back. */
double tuning_first_force(const Model *model) {
  double t = plaquette_weight(model), near = t / plaquette_weight_at(model_transition(model));
  return near < 1 ? -portable_log(t) *
                        (1 - (model->geometry.dimension == 3 ? 0.7 : 0.2) * portable_pow(near, 4))
                  : 0;
}

/* The plain step holds ratios of rho as doubles, and its learning feels its way down a fall. */
bool tuning_is_steep(const Model *model) {
  double steepest = model->weight == WEIGHT_ADAPTIVE ? 16 : 0.9 * MAX_LOG_WEIGHT_STEP;
  return model->geometry.extent[0] * tuning_first_force(model) > steepest;
}

int tuning_levels(const Model *model, bool automatic) {
  const Geometry *geometry = &model->geometry;
  const int short_lines = 24;
  int length = geometry->extent[0];
  bool steep = tuning_is_steep(model);
  /* Below this variance the plain step wins by its speed, the more so the cheaper the cubes are. */
  bool rows = automatic && model->span == 0 && !model_row_obstacle(model);
  double least = model->patch == PATCH_ALL ? 6 : rows ? 14 : 8;
  bool mobile = length <= short_lines || mobility_variance(model, length) < least;
  if (!model_has_lines(model) || model_is_rejection_free(model) || (mobile && !steep))
    return 1;
  for (int mu = 1; mu < geometry->dimension && model_turns_lines(model); mu++)
    length = max_int(length, geometry->extent[mu]);
  return max_int(2, (int)round(0.85 * sqrt(mobility_variance(model, length))));
}

/* The rougher the ladders' weights, the fewer sites of a row have a chance. */
int tuning_span(const Model *model) {
  double variance = mobility_variance(model, model->geometry.extent[0]);
  if (model_row_obstacle(model))
    return 1;
  return variance < 3 ? 8 : variance < 4.5 ? 6 : 4;
}
/* The widest spans the string, and the longer the lines, the longer a stretch of it must relax for
 * u to move on. A width that the user gave is nested only for long lines. The string beyond it
 * would otherwise change so slowly that errors come out too small. */
int tuning_patches(const Model *model, bool automatic) {
  double stretch = model->geometry.extent[0] / 8.0;
  if (!automatic && !(model_walks_levels(model) && stretch > model->patch))
    return 1;
  if (tuning_tension(model) > 0)
    stretch = fmax(stretch, string_width(model));
  double widest = fmin(stretch, 2 * (families_make(model).family[0].shells - 1));
  int patches = 1;
  while (patches < MAX_PATCHES && model->patch << (patches - 1) < widest)
    patches++;
  return patches;
}

/* Steps pay until they take about as long as the cubes of a round, and the longer the lines, the
 * sooner u is pinned by a surface that stands still. */
int tuning_shifts(const Model *model) {
  const int fewest = 16, length = model->geometry.extent[0];
  double balance =
      sqrt((double)model_cubes_per_pass(model) / (0.1 + mobility_variance(model, length)));
  if (model_walks_levels(model))
    return (int)fmax(model->patches > 1 ? 6 : fewest, fmin(256, 0.7 * balance));
  if (model->span > 1)
    return (int)fmax(2, fmin(64, 0.4 * balance));
  if (model->patches > 1)
    return (int)fmax(8, fmin(256, 2 * balance));
  if (model->patch == 2)
    return fewest;
  if (model->patch != PATCH_ALL) {
    int width = min_int(model->patch, 32),
        across = model->geometry.dimension == 3 ? width : width * width;
    return max_int(fewest, across * (2 * length + 32) / length / 8 * 8);
  }
  int most = min_int(1024, max_int(64, 36864 / (length * length)));
  int64_t affordable = model_cubes_per_pass(model) / 100;
  return affordable < most ? max_int(fewest, (int)affordable) : most;
}

/* Levels start with a time in which they might learn, but with no more than some core seconds. */
int64_t tuning_thermalization(const Model *model) {
  const double usual = 1000, most_flips = 4e10;
  if (!model_walks_levels(model))
    return (int64_t)usual;
  double wanted = learning_rounds(model) / (double)model_rounds_per_iteration(model);
  double affordable = most_flips / (4 * (double)geometry_sites(&model->geometry));
  return (int64_t)(usual * ceil(fmin(wanted, affordable) / usual));
}
