#include "z2surf/worm/adapt.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "z2surf/base/memory.h"
#include "z2surf/base/minmax.h"

enum { MAX_KNOTS = 32, STAGES = 512 };

/* Trips out to the last open knot and halfway back, each way counted, that prove a segment. */
enum { PROOF = 6 };

/* One family's weight while it is learnt. Segment k lies between knots k and k + 1. */
typedef struct {
  int segments, open; /* the first `open` segments are being learnt */
  int knot[MAX_KNOTS];
  double slope[MAX_KNOTS];
  const double *visits, *size; /* by shell: this stage's visits, and the number of separations */
  double *evidence;            /* by shell: a segment's at its first knot; 0 while it is closed */
  double *trips;               /* of the outermost open segment */
  Maths maths;
} Curve;

int64_t adapt_stage_length(const Model *model, const Families *families, int64_t rounds) {
  /* A stage must outlast the new tables that it asks for. */
  int64_t least = 4 + 32 * families->separations / model_cubes_per_pass(model);
  return max_int64(rounds / STAGES, least);
}

static int width_of(const Curve *curve, int segment) {
  return curve->knot[segment + 1] - curve->knot[segment];
}

static void curve_read(Curve *curve, int shells, const double *profile, double *confidence) {
  int last = shells - 1;
  curve->evidence = confidence;
  curve->trips = &confidence[last];
  for (int shell = 0; shell < last; curve->segments++) {
    int width = max_int(1, shell / 2);
    int next = shell + width + width / 2 >= last ? last : shell + width;
    curve->knot[curve->segments + 1] = next;
    curve->slope[curve->segments] = (profile[next] - profile[shell]) / (next - shell);
    curve->open += shell == 0 || confidence[shell] > 0;
    shell = next;
  }
}

static void curve_write(const Curve *curve, double *profile) {
  for (int k = 0; k < curve->segments; k++) {
    double slope = fmax(-MAX_LOG_WEIGHT_STEP, fmin(MAX_LOG_WEIGHT_STEP, curve->slope[k]));
    for (int shell = curve->knot[k]; shell < curve->knot[k + 1]; shell++)
      profile[shell + 1] = profile[shell] + slope;
  }
}

/* The visits a shell around a knot, averaged with a triangle that ends at the open knots beside. */
static double visits_at_knot(const Curve *curve, int k) {
  int centre = curve->knot[k];
  int below = k > 0 ? width_of(curve, k - 1) : 1, above = k < curve->open ? width_of(curve, k) : 1;
  double sum = 0;
  for (int offset = 1 - below; offset < above; offset++)
    sum +=
        curve->visits[centre + offset] * (1 - (double)abs(offset) / (offset < 0 ? below : above));
  return 2 * sum / (below + above);
}

static void learn(Curve *curve, int64_t stage) {
  double visits[MAX_KNOTS], usual = 0;
  for (int k = 0; k <= curve->open; k++) {
    visits[k] = visits_at_knot(curve, k);
    usual += visits[k] / (curve->open + 1);
  }
  /* Early stages fade, as they were made with a worse weight and a colder surface. */
  double memory = (double)(stage - 1) / (double)stage;
  for (int k = 0; k < curve->open; k++) {
    double *evidence = &curve->evidence[curve->knot[k]];
    *evidence = fmax(memory * *evidence + visits[k] + visits[k + 1], DBL_MIN);
    /* `usual` keeps a single brief visit from making a full step. */
    curve->slope[k] += 2 * (visits[k + 1] - visits[k]) / (*evidence + usual) / width_of(curve, k);
  }
}

/* How much of a segment's rise only makes up for the growing size of the shells. */
static double growth(const Curve *curve, int from, int to) {
  return maths_log(curve->maths, curve->size[curve->knot[to]] / curve->size[curve->knot[from]]);
}

/* Continues the decay of the two segments before knot `proven` into segment k. G falls fastest at
 * short distances, so a decay that was measured there is only partly trusted. */
static double continued_slope(const Curve *curve, int proven, int k) {
  int from = max_int(0, proven - 2), edge = curve->knot[proven];
  double rise = -growth(curve, from, proven);
  for (int i = from; i < proven; i++)
    rise += curve->slope[i] * width_of(curve, i);
  double decay = fmin(0, rise / (edge - curve->knot[from]));
  return decay + fmin(-decay / 2, 1.5) / edge +
         fmax(0, growth(curve, k, k + 1)) / width_of(curve, k);
}

static void count_trips(Curve *curve) {
  int edge = curve->knot[curve->open];
  bool inside = false;
  for (int shell = 0; shell <= edge / 2; shell++)
    inside |= curve->visits[shell] > 0;
  if (fmod(*curve->trips, 2) == 0 && curve->visits[edge] > 0)
    ++*curve->trips;
  if (fmod(*curve->trips, 2) == 1 && inside)
    ++*curve->trips;
}

/* The line needs longer to cross the new segment than any before. Starting from their evidence
 * keeps the slope from running away until it has. */
static void open_segment(Curve *curve) {
  int k = curve->open++;
  curve->evidence[curve->knot[k]] = fmax(curve->evidence[curve->knot[k - 1]] / 2, DBL_MIN);
  curve->slope[k] = continued_slope(curve, k, k);
  *curve->trips = 0;
}

static void build_wall(Curve *curve) {
  for (int k = curve->open; k < curve->segments; k++)
    curve->slope[k] = fmax(curve->slope[curve->open - 1], 0) + 1;
}

/* What is not proven continues what is, with a margin that leans towards the vacuum. With nothing
 * proven the weight is constant. */
static void finish(Curve *curve) {
  int proven = curve->open - (*curve->trips < PROOF);
  for (int k = proven; k < curve->segments; k++)
    curve->slope[k] =
        proven ? continued_slope(curve, proven, k) + 1.5 / (curve->knot[proven] + 2) : 0;
}

void adapt_profile(const Families *families, const double *visits, int64_t stage, bool last,
                   double *profile, double *confidence) {
  for (int f = 0; f < families->count; f++) {
    const Family *family = &families->family[f];
    double *by_shell = allocate(2 * (size_t)family->shells, sizeof *by_shell);
    double *size = by_shell + family->shells, inside = 0;
    int distance[MAX_ACROSS] = {0};
    for (int64_t index = 0; index < family->separations; index++, family_advance(family, distance))
      by_shell[shell_of(distance)] += visits[family->first_separation + index];
    for (int shell = 0; shell < family->shells; shell++) {
      size[shell] = 1;
      for (int i = 0; i < family->across; i++)
        size[shell] *= min_int(2 * min_int(shell, family->far[i]) + 1, family->extent[i]);
      size[shell] -= inside;
      inside += size[shell];
    }

    Curve curve = {.visits = by_shell, .size = size, .maths = families->maths};
    curve_read(&curve, family->shells, profile + family->first_shell,
               confidence + family->first_shell);
    learn(&curve, stage);
    count_trips(&curve);
    if (*curve.trips >= PROOF && curve.open < curve.segments)
      open_segment(&curve);
    if (last)
      finish(&curve);
    else
      build_wall(&curve);
    curve_write(&curve, profile + family->first_shell);
    free(by_shell);
  }
}
