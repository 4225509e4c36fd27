#include "z2surf/worm/rises.h"

#include <math.h>
#include <stddef.h>

#include "z2surf/model/links.h"
#include "z2surf/model/mobility.h"

enum { STAGES = 1024, BELOW = 0, ABOVE = 1 };

/* The rise across a link into a zone that is closed. */
static const double WALL = 50;

static void add_sample(Maths maths, Rise *rise, int side, double log_value, double weight) {
  double term = log_value + maths_log(maths, weight), sum = rise->log_sum[side];
  rise->log_sum[side] =
      rise->weight[side] > 0
          ? fmax(sum, term) + maths_log1p(maths, maths_exp(maths, -fabs(sum - term)))
          : term;
  rise->weight[side] += weight;
  rise->samples++;
}

void rises_observe(const Families *families, Rise *rises, int link_class, int level,
                   double log_ratio, int64_t stage) {
  Rise *own = rises + (int64_t)link_class * families->levels;
  if (level < families->levels)
    add_sample(families->maths, &own[level], BELOW, log_ratio / 2, (double)stage);
  if (level > 0)
    add_sample(families->maths, &own[level - 1], ABOVE, -log_ratio / 2, (double)stage);
}

/* With samples from one side only, the other is taken to be alike. That makes the unseen level
 * look somewhat lighter than it is, so it gets more weight and is soon seen. */
static double measured(Maths maths, const Rise *rise) {
  double sum = 0;
  int sides = 0;
  for (int side = BELOW; side <= ABOVE; side++)
    if (rise->weight[side] > 0) {
      sum +=
          (side == BELOW ? 1 : -1) * (rise->log_sum[side] - maths_log(maths, rise->weight[side]));
      sides++;
    }
  return 2 * sum / sides;
}

/* A class is its parent plus an offset, which carries over to the levels that lack evidence. The
 * first class has no parent, and takes the curvature of a ladder with this variance. */
static void estimate_class(const Families *families, const Rise *parent, double variance,
                           Rise *own) {
  const double doubt = 16;
  const int levels = families->levels;
  double offset = 0;
  for (int j = 0; j < levels; j++) {
    double expected = parent ? parent[j].value : 2 * variance * j / levels / levels;
    double square = own[j].samples * own[j].samples;
    if (square > 0)
      offset +=
          (measured(families->maths, &own[j]) - expected - offset) * square / (square + doubt);
    own[j].value = expected + offset;
  }
}

double rises_total(const Families *families, const Rise *rises, int link_class) {
  double total = 0;
  for (int j = 0; j < families->levels; j++)
    total += rises[(int64_t)link_class * families->levels + j].value;
  return total;
}

/* What to add to the rise of each link in a zone of `width` links from `distance` on. G falls
 * fastest at short distances, so a fall that was only seen further in is partly trusted. */
static double margin(double total, double samples, double friction, int distance, int width) {
  double unseen = (fabs(total) + 3) / (distance + 1);
  if (samples == 0)
    return unseen;
  double variance = friction / samples;
  return fmin(unseen, fmin(sqrt(variance), variance * width));
}

static void guard_axis(const Model *model, const Families *families, const Family *family, int i,
                       bool last, Rise *rises) {
  const int levels = families->levels;
  for (int distance = 0, width = 0; distance < family->far[i]; distance += width) {
    int link_class = links_axis_class(family, i, distance);
    for (width = 1; distance + width < family->far[i]; width++)
      if (links_axis_class(family, i, distance + width) != link_class)
        break;
    Rise *own = rises + (int64_t)link_class * levels;
    double samples = 0, total = rises_total(families, rises, link_class);
    for (int j = 0; j < levels; j++)
      samples += own[j].samples;
    double extra = samples > 0 ? 0 : WALL - total;
    if (last)
      extra = margin(total, samples, mobility_friction(model, family->length), distance, width);
    for (int j = 0; j < levels; j++)
      own[j].value += extra / levels;
  }
}

void rises_learn(const Model *model, const Families *families, bool last, Rise *rises) {
  const int64_t levels = families->levels;
  ASSUME(rises != NULL);
  for (int f = 0; f < families->count; f++) {
    const Family *family = &families->family[f];
    double variance = mobility_variance(model, family->length);
    for (int i = 0; i < family->across; i++) {
      if (!links_has_classes(family, i))
        continue;
      int first = family->first_class[i], end = first + links_class_count(family, i);
      for (int link_class = first; link_class < end; link_class++) {
        int parent = links_parent(family, i, link_class);
        estimate_class(families, parent < 0 ? NULL : rises + parent * levels, variance,
                       rises + link_class * levels);
      }
      guard_axis(model, families, family, i, last, rises);
    }
  }
}

int64_t rises_stage_length(const Model *model, const Families *families, int64_t rounds) {
  /* A stage must outlast the new tables that it asks for, here counted in cube flips. */
  int64_t cost = 200 * families_rises(families) + 64 * families->separations;
  return max_int64(rounds / STAGES, 4 + cost / model_cubes_per_pass(model));
}
