#include "z2surf/estimators/correlators.h"

#include <math.h>
#include <stdlib.h>

#include "z2surf/base/memory.h"
#include "z2surf/estimators/network.h"

/* With weight.wrap, a column of G or C adds up separations with and without a turn round the
 * lattice, in units of the one with the larger rho. Visits to the other alone give a precise value
 * of a negligible part. */
static bool lacks_main_image(const Evidence *evidence, int column) {
  const double fewest_visits = 4;
  return evidence->model->wrap &&
         sample_sum(&evidence->samples[TABLE_FINE], column) < fewest_visits;
}

Quantities correlator_logs(Evidence *evidence, Ray ray, int axis) {
  if (model_is_snake(evidence->model))
    return network_logs(evidence, ray, axis);
  const Family *family = &evidence->place.family;
  const ColumnBlock *block = evidence_block(evidence, ray_name(family, ray, axis).text);
  Quantities logs = {.count = ray_length(family, ray, axis)};
  logs.at = allocate((size_t)logs.count, sizeof(Quantity));
  for (int x = 0; x < logs.count; x++) {
    logs.at[x] = sample_log(&evidence->samples[TABLE_FINE], block->first + x);
    logs.at[x].known = logs.at[x].known && !lacks_main_image(evidence, block->first + x);
  }
  return logs;
}

static void *create_norm(Evidence *evidence) {
  return correlator_logs(evidence, RAY_VACUUM, 0).at;
}

static void destroy_norm(void *norm) {
  quantities_destroy(&(Quantities){1, norm});
}

const Quantity *correlator_log_norm(Evidence *evidence) {
  return evidence_shared(evidence, create_norm, destroy_norm);
}

static void *create_decay(Evidence *evidence) {
  const Place *place = &evidence->place;
  Decay *decay = allocate(1, sizeof *decay);
  *decay = decay_create(correlator_logs(evidence, RAY_SLICES, place->axis),
                        place->family.extent[place->axis]);
  return decay;
}

static void destroy_decay(void *decay) {
  decay_destroy(decay);
  free(decay);
}

const Decay *correlator_decay(Evidence *evidence) {
  return family_is_cut(&evidence->place.family)
             ? NULL
             : evidence_shared(evidence, create_decay, destroy_decay);
}

static void *create_plateau(Evidence *evidence) {
  const Analysis *analysis = evidence->analysis;
  const Decay *decay = correlator_decay(evidence);
  int length = evidence->place.family.length, dimension = evidence->model->geometry.dimension;
  Plateau *plateau = allocate(1, sizeof *plateau);
  if (!decay)
    return plateau;
  /* The snake measures only so many rows of a given plateau as pay. */
  int last_drop = decay->count - 1;
  while (model_is_snake(evidence->model) && last_drop > 0 && !decay->drops[last_drop].known)
    last_drop--;
  Range given = analysis->plateau;
  if (given.first <= last_drop)
    given.last = min_int(given.last, last_drop);
  if (!analysis->automatic_plateau)
    *plateau = plateau_given(decay, given, length, dimension, model_is_snake(evidence->model));
  else if (has_no_string(evidence->model))
    plateau->outcome = PLATEAU_FLAT;
  else
    *plateau = plateau_find(decay, length, dimension, model_is_snake(evidence->model));
  plateau->last_drop = last_drop;
  return plateau;
}

const Plateau *correlator_plateau(Evidence *evidence) {
  return evidence_shared(evidence, create_plateau, free);
}

/* People type the critical coupling with as few as four digits. */
bool has_no_string(const Model *model) {
  return model->geometry.dimension == 3 && model->beta >= floor(1e4 * CRITICAL_BETA) / 1e4;
}
