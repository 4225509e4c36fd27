#include "z2surf/model/model.h"

#include <math.h>
#include <stddef.h>

#include "z2surf/base/bits.h"
#include "z2surf/model/plaquette.h"

uint64_t model_key(const Model *model) {
  return model->start_checksum ? bits_hash(model->start_checksum, model->seed) : model->seed;
}

bool model_has_lines(const Model *model) {
  return model->algorithm != ALGORITHM_CF && model->algorithm != ALGORITHM_CLUSTER;
}

bool model_is_snake(const Model *model) {
  return model->algorithm == ALGORITHM_SNAKE;
}

bool model_has_worm(const Model *model) {
  return model_has_lines(model) && !model_is_snake(model);
}

bool model_turns_lines(const Model *model) {
  return model->algorithm == ALGORITHM_A2 || model->algorithm == ALGORITHM_A2NR;
}

bool model_is_rejection_free(const Model *model) {
  return model->algorithm == ALGORITHM_A1NR || model->algorithm == ALGORITHM_A2NR;
}

int model_levels(const Model *model) {
  return max_int(1, model->levels);
}

bool model_walks_levels(const Model *model) {
  return (model->levels > 1 || model->wrap) && !model_is_snake(model);
}

const char *model_row_obstacle(const Model *model) {
  /* Seven factors of at most twice this logarithm are within the range of a double. */
  const double steepest = 48;
  const Geometry *geometry = &model->geometry;
  if (model_is_rejection_free(model))
    return "\"A1\" or \"A2\"";
  if (model_walks_levels(model))
    return "update.levels = 1, and no weight.wrap";
  for (int mu = 0; mu < geometry->dimension; mu++) {
    int length = geometry->extent[mu];
    bool along = mu == 0 || model_turns_lines(model), across = mu > 0 || model_turns_lines(model);
    if (across && model->reach && model->reach < length / 2)
      return "the whole plane, without weight.reach";
    if (along && geometry_sites(geometry) / length > 1 << 29) /* its tables count in 32 bits */
      return "a smaller plane";
    if (along &&
        fmax(-length * plaquette_log_weight(model), model_weight_mass(model, length)) > steepest)
      return "shorter lines, or a weaker coupling";
  }
  return NULL;
}

double model_transition(const Model *model) {
  return model->geometry.dimension == 3 ? CRITICAL_BETA : SELF_DUAL_BETA;
}

Packing model_packing(const Model *model) {
  /* A patch is narrow across the lines, so only their direction can fill a word. */
  return geometry_packing(&model->geometry, model->patch != PATCH_ALL);
}

int model_patch_at(const Model *model, int64_t round) {
  if (model->patches <= 1)
    return model->patch;
  int nested = bits_lowest((uint64_t)round + 1) / (model->geometry.dimension - 1);
  return model->patch << min_int(nested, model->patches - 1);
}

static int64_t cubes_in_patch(const Model *model, int width) {
  Geometry patch = model->geometry;
  for (int mu = 1; mu < patch.dimension; mu++)
    if (width != PATCH_ALL && width < patch.extent[mu])
      patch.extent[mu] = width;
  return geometry_cubes(&patch);
}

int64_t model_cubes_per_pass(const Model *model) {
  int64_t cubes = cubes_in_patch(model, model->patch);
  for (int n = 1; n < model->patches; n++)
    cubes += (cubes_in_patch(model, model->patch << n) -
              cubes_in_patch(model, model->patch << (n - 1))) >>
             n * (model->geometry.dimension - 1);
  return cubes;
}

int64_t model_rounds_per_iteration(const Model *model) {
  if (model->algorithm == ALGORITHM_CLUSTER || model_is_snake(model))
    return 1;
  int64_t flips = model_cubes_per_pass(model) * model->sweeps;
  return (4 * geometry_sites(&model->geometry) + flips - 1) / flips;
}

double model_weight_mass(const Model *model, int length) {
  if (model->mass > 0)
    return model->mass;
  /* The larger root of sigma L = M + a + a^2 / (2 M), with a = pi (D - 2) / (6 L). */
  double casimir = M_PI * (model->geometry.dimension - 2) / (6.0 * length);
  double half = (model->string_tension * length - casimir) / 2;
  double discriminant = half * half - casimir * casimir / 2;
  double mass = half > 0 && discriminant >= 0 ? half + sqrt(discriminant) : 0;
  return model_walks_levels(model) ? mass : fmin(mass, MAX_LOG_WEIGHT_STEP);
}
