#include "z2surf/surface/settling.h"

#include <math.h>

/* Between neighbouring blocks. A drift gives nearly 1, and independent blocks give 0 +- 1/4. An
 * exponential autocorrelation passes half of the time if thermalisation spans 20 tau_int. */
static const double LARGEST_CORRELATION = 0.5;

enum {
  /* Levels learn from every step; the plain step's learner must compare visits. */
  PASSAGES_IN_LEVELS = 3,
  PLAIN_PASSAGES = 8,
  USUAL_GOAL = 32, /* the weight is continued from there, which is good enough for an energy */
  PATIENT_GROWTH = 4,
  LEARNING_GROWTH = 64
};

void settling_close_block(Settling *settling, int64_t rounds) {
  settling->area /= (double)rounds;
  if (settling->blocks++ == 0)
    settling->first = settling->last = settling->area;
  double deviation = settling->area - settling->first, step = settling->area - settling->last;
  settling->deviations += deviation;
  settling->squared_deviations += deviation * deviation;
  settling->squared_steps += step * step;
  settling->last = settling->area;
  settling->area = 0;
}

/* Von Neumann's ratio of successive differences to the variance is 2 (1 - correlation). */
static bool area_has_settled(const Settling *settling, double string_area) {
  if (settling->blocks < SETTLING_BLOCKS)
    return false;
  double spread =
      settling->squared_deviations - settling->deviations * settling->deviations / settling->blocks;
  /* Lines that take longer than a block to cross make the area wander by that of their string. */
  bool wanders = settling->passages > 0 && settling->passages < 2 * SETTLING_BLOCKS &&
                 spread < settling->blocks * string_area * string_area / 2;
  return wanders || settling->squared_steps >= 2 * (1 - LARGEST_CORRELATION) * spread;
}

static int goal_of(const Model *model, const Family *family) {
  if (family->wrap_axis != NO_AXIS)
    return family->far[family->wrap_axis];
  return model->reach ? family->shells - 1 : min_int(USUAL_GOAL, family->shells - 1);
}

void settling_add_stage(Settling *settling, const Model *model, const Family *family,
                        const double *visits) {
  int distance[MAX_ACROSS] = {0}, farthest = 0;
  for (int64_t index = 0; index < family->separations; index++, family_advance(family, distance))
    if (visits[index] > 0)
      farthest = max_int(farthest, family->wrap_axis == NO_AXIS ? shell_of(distance)
                                                                : distance[family->wrap_axis]);
  settling->farthest = fmax(settling->farthest, farthest);
  if (settling->outside ? visits[0] > 0 : farthest >= goal_of(model, family)) {
    settling->outside = !settling->outside;
    settling->passages++;
  }
}

bool settling_wants_more(const Settling *settling, const Model *model, int64_t growth) {
  Families families = families_make(model);
  const Family *family = families.family;
  if (!area_has_settled(settling, family->length * settling->farthest))
    return true;
  if (!model_has_worm(model) || model->weight != WEIGHT_ADAPTIVE || growth >= LEARNING_GROWTH ||
      settling->passages >= (model_walks_levels(model) ? PASSAGES_IN_LEVELS : PLAIN_PASSAGES))
    return false;
  /* The lines diffuse, once they have left the first step, where the fall is steepest. */
  double hope = 1 + 2 * (settling->farthest - 1) * sqrt((double)LEARNING_GROWTH / (double)growth);
  return growth < PATIENT_GROWTH || hope >= goal_of(model, family);
}
