/* From a series to every result of a run. docs/results.md defines the results, and says when one
 * is withheld. Correlators are kept as logarithms, whose error is their relative error. */
#pragma once

#include "z2surf/stats/plateau.h"
#include "z2surf/stats/target.h"

typedef struct {
  Model model;
  int64_t thermalization; /* the shortest of the replicas */
  bool starts_cold;
  double s_tau;
  bool automatic_plateau;
  Range plateau; /* unless it is automatic */
  bool has_target;
  Target target;
  double relative_error; /* that is asked of the target, or 0 */
} Analysis;

typedef struct {
  int planes;
  bool has_sectors;                  /* whether R and the twist ratios are known */
  Estimate wrapping[MAX_PLANES + 1]; /* R_n */
  Estimate twist[MAX_SECTORS];       /* by the mask of twisted planes, from 1 */
  int rough_count;      /* how many of those rest on sectors that were seen in few bins, or none */
  unsigned slow_planes; /* those whose wrapping number changed too seldom to trust their errors */
  double doubt;         /* the largest error of the probability that one of those wraps */
} VacuumResults;

typedef struct {
  int x[MAX_ACROSS];
  Estimate log_g;
} Point;

/* V(r), the force V(r + 1) - V(r), and Luscher's c(r). */
typedef enum { POTENTIAL_VALUE, POTENTIAL_FORCE, POTENTIAL_LUSCHER, POTENTIAL_KINDS } PotentialKind;

enum { SPOILT_BY_LENGTH = 1, SPOILT_BY_WIDTH = 2 };

typedef struct {
  Estimate estimate;
  unsigned spoilt; /* the finite sizes that are expected to shift it noticeably */
} AtDistance;

typedef struct {
  int direction;
  int count;                              /* extent / 2 */
  Estimate *log_c;                        /* [count + 1] */
  Estimate *masses;                       /* [count] */
  Plateau plateau;                        /* with E0 */
  Estimate amplitude;                     /* |v0| */
  AtDistance *potential[POTENTIAL_KINDS]; /* [potential_count()] */
} AxisResults;

static inline int potential_count(const AxisResults *axis, PotentialKind kind) {
  return axis->count + (kind == POTENTIAL_VALUE);
}

/* Of one family of lines. */
typedef struct {
  Family family;
  bool normalised; /* whether the vacuum was seen often enough for G and C */
  int point_count;
  Point *points;
  int axis_count; /* axes that are not equivalent */
  AxisResults axes[MAX_ACROSS];
} LineResults;

typedef struct {
  int64_t analysed; /* whole iterations of all replicas, without lost or discarded ones */
  Estimate scalars[OBSERVABLE_COUNT];
  VacuumResults vacuum;
  int family_count;
  LineResults lines[MAX_DIMENSION];
  Estimate interface;                  /* F, with weight.wrap */
  int64_t round_trips;                 /* -1 without lines, or if the run does not store them */
  double acceptance[ACCEPTANCE_COUNT]; /* NaN if never tried */
  Diagnostics diagnostics;
  TargetStatus target_status; /* of the target, or of what the run seems to be for */
} Results;

Results results_create(const Analysis *analysis, const Series *series);
void results_destroy(Results *results);

/* The status in those results. While the error is too large it takes a fraction of their time. */
TargetStatus results_target_status(const Analysis *analysis, const Series *series);
