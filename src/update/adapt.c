#include "z2surf/adapt.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "z2surf/memory.h"

enum { MAX_KNOTS = 32, FIRST_OPEN = 4, STAGES = 512 };

/* One family's weight while it is learnt. Segment k lies between knots k and k + 1. */
typedef struct {
  int segments, open; /* the first `open` segments are being learnt */
  int knot[MAX_KNOTS];
  double slope[MAX_KNOTS];
  double *evidence; /* by shell: a segment's at its first knot, and 0 while it is closed */
  double *reached;  /* 1 once the line has been to the last open knot */
} Curve;

int64_t adapt_stage_length(const Model *model, const Families *families, int64_t rounds) {
  /* A stage must outlast the new tables that it asks for. */
  int64_t least = 4 + 32 * families->separations / model_cubes_per_pass(model);
  return rounds / STAGES > least ? rounds / STAGES : least;
}

static int width_of(const Curve *curve, int segment) {
  return curve->knot[segment + 1] - curve->knot[segment];
}

static Curve curve_read(int shells, const double *profile, double *confidence) {
  int last = shells - 1;
  Curve curve = {0};
  curve.evidence = confidence;
  curve.reached = &confidence[last];
  for (int shell = 0; shell < last; curve.segments++) {
    int width = max_int(1, shell / 2),
        next = shell + width + width / 2 >= last ? last : shell + width;
    bool open = confidence[shell] > 0 || curve.segments < FIRST_OPEN;
    curve.knot[curve.segments + 1] = next;
    curve.slope[curve.segments] = (profile[next] - profile[shell]) / (next - shell);
    curve.open += open;
    shell = next;
  }
  return curve;
}

static void curve_write(const Curve *curve, double *profile) {
  for (int k = 0; k < curve->segments; k++) {
    double slope = fmax(-MAX_LOG_WEIGHT_STEP, fmin(MAX_LOG_WEIGHT_STEP, curve->slope[k]));
    for (int shell = curve->knot[k]; shell < curve->knot[k + 1]; shell++)
      profile[shell + 1] = profile[shell] + slope;
  }
}

/* The visits a shell around a knot, averaged with a triangle that ends at the open knots beside. */
static double visits_at_knot(const Curve *curve, const double *by_shell, int k) {
  int centre = curve->knot[k];
  int below = k > 0 ? width_of(curve, k - 1) : 1, above = k < curve->open ? width_of(curve, k) : 1;
  double sum = 0;
  for (int offset = 1 - below; offset < above; offset++)
    sum += by_shell[centre + offset] * (1 - (double)abs(offset) / (offset < 0 ? below : above));
  return 2 * sum / (below + above);
}

static void learn(Curve *curve, const double *by_shell, int64_t stage) {
  double visits[MAX_KNOTS], usual = 0;
  for (int k = 0; k <= curve->open; k++) {
    visits[k] = visits_at_knot(curve, by_shell, k);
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

/* The mean slope over the two outermost open segments. */
static double outer_slope(const Curve *curve) {
  int k = curve->open - 1;
  double inner = width_of(curve, k - 1), outer = width_of(curve, k);
  return (inner * curve->slope[k - 1] + outer * curve->slope[k]) / (inner + outer);
}

static void widen(Curve *curve, const double *by_shell) {
  int edge = curve->knot[curve->open];
  bool returned = false;
  for (int shell = 0; shell <= edge / 2; shell++)
    returned |= by_shell[shell] > 0;
  if (by_shell[edge] > 0)
    *curve->reached = 1;
  if (*curve->reached == 0 || !returned)
    return;
  *curve->reached = 0;
  curve->evidence[edge] = DBL_MIN;
  curve->slope[curve->open] = outer_slope(curve);
  curve->open++;
}

/* Closed segments are a wall while learning. Afterwards they continue the outer slope, with a
 * margin for its error that leans towards the vacuum. */
static void close_off(Curve *curve, bool last) {
  const double wall = 1, margin = 3;
  double slope = outer_slope(curve);
  for (int k = curve->open; k < curve->segments; k++)
    curve->slope[k] = last ? slope + margin / curve->knot[curve->open] : fmax(slope, 0) + wall;
}

void adapt_profile(const Families *families, const double *visits, int64_t stage, bool last,
                   double *profile, double *confidence) {
  for (int f = 0; f < families->count; f++) {
    const Family *family = &families->family[f];
    double *by_shell = allocate((size_t)family->shells, sizeof *by_shell);
    int distance[MAX_ACROSS] = {0};
    for (int64_t index = 0; index < family->separations; index++, family_advance(family, distance))
      by_shell[shell_of(distance)] += visits[family->first_separation + index];

    double *own = profile + family->first_shell;
    Curve curve = curve_read(family->shells, own, confidence + family->first_shell);
    learn(&curve, by_shell, stage);
    if (curve.open < curve.segments && !last)
      widen(&curve, by_shell);
    if (curve.open < curve.segments)
      close_off(&curve, last);
    curve_write(&curve, own);
    free(by_shell);
  }
}
