/* G on the axes and the diagonal, and C(y), from the worm's visits to each separation. A column is
 * in units of its log_scale, which is about ln(rho) there. */
#include <math.h>
#include <string.h>

#include "z2surf/bins/line_blocks.h"
#include "z2surf/measure/measurement.h"

/* The numbers of a family's blocks among those of this measurement, and their lengths. */
typedef struct {
  int block, length;
} Held;

typedef struct {
  Held vacuum, axis[MAX_ACROSS], slices[MAX_ACROSS], diagonal;
} FamilyBlocks;

static Held next_block(const Family *family, Ray ray, int axis, int *count, Layout *layout) {
  Held held = {*count, ray_length(family, ray, axis)};
  *count += held.length > 0;
  if (layout && ray == RAY_VACUUM)
    layout_add(layout, (ColumnBlock){.name = ray_name(family, ray, axis)});
  else if (layout && held.length > 0)
    layout_add(layout, (ColumnBlock){.name = ray_name(family, ray, axis),
                                     .shape = {held.length},
                                     .denominator = ray_name(family, RAY_VACUUM, 0)});
  return held;
}

/* Numbers them from `count` on, and declares them unless the layout is NULL. */
static FamilyBlocks next_family(const Family *family, int *count, Layout *layout) {
  FamilyBlocks own = {.vacuum = next_block(family, RAY_VACUUM, 0, count, layout)};
  for (int i = 0; i < family->across; i++) {
    int twin = family->twin[i];
    own.axis[i] = twin < i ? own.axis[twin] : next_block(family, RAY_AXIS, i, count, layout);
    own.slices[i] = twin < i ? own.slices[twin] : next_block(family, RAY_SLICES, i, count, layout);
  }
  own.diagonal = next_block(family, RAY_DIAGONAL, 0, count, layout);
  return own;
}

static void declare(const Model *model, Layout *layout) {
  Families families = families_make(model);
  for (int f = 0, count = 0; f < families.count && model_has_worm(model); f++)
    next_family(&families.family[f], &count, layout);
}

/* ln(rho) at x times the strides of these axes. On the wrapping axis two separations have the
 * distance x, and the larger rho keeps the numbers of both in range. */
static double scale_at(const Family *family, const double *log_rho, unsigned axes, int x) {
  int64_t index = 0;
  for (int i = 0; i < family->across; i++)
    index += axes >> i & 1 ? x * family->stride[i] : 0;
  int i = family->wrap_axis;
  if (i == NO_AXIS)
    return log_rho[index];
  int along = axes >> i & 1 ? x : 0;
  return fmax(log_rho[index], log_rho[index + (family->far[i] - 2 * along) * family->stride[i]]);
}

static void scale(const Round *round, Sums log_scales) {
  for (int f = 0, count = 0; f < round->families->count; f++) {
    const Family *family = &round->families->family[f];
    FamilyBlocks own = next_family(family, &count, NULL);
    const double *log_rho = round->weights->log_rho + family->first_separation;
    for (int i = 0; i < family->across; i++) {
      for (int x = 0; x < own.axis[i].length; x++)
        log_scales[own.axis[i].block][x] = scale_at(family, log_rho, 1U << i, x);
      for (int y = 0; y < own.slices[i].length; y++)
        log_scales[own.slices[i].block][y] = log_scales[own.axis[i].block][y];
    }
    for (int x = 0; x < own.diagonal.length; x++)
      log_scales[own.diagonal.block][x] = scale_at(family, log_rho, ~0U, x);
  }
}

/* One folded separation on its way into the columns. */
typedef struct {
  double visits, log_rho;
  Sums sums, log_scales;
  Maths maths;
} Entry;

static void add_to(const Entry *entry, Held held, int x, double share) {
  double excess = entry->log_rho - entry->log_scales[held.block][x];
  entry->sums[held.block][x] +=
      entry->visits * share * (excess == 0 ? 1 : maths_exp(entry->maths, excess));
}

static void project_separation(const Family *family, const FamilyBlocks *own, int64_t index,
                               const Entry *entry) {
  int distance[MAX_ACROSS], images = family_distances(family, index, distance), sum = 0;
  bool diagonal = true;
  for (int i = 0; i < family->across; i++) {
    sum += distance[i];
    diagonal &= distance[i] == distance[0];
  }
  for (int i = 0; i < family->across; i++) {
    int twins = 0, y = distance[i];
    for (int j = 0; j < family->across; j++)
      twins += family->twin[j] == family->twin[i];
    int signs = y > 0 && 2 * y < family->extent[i] ? 2 : 1;
    if (y < own->slices[i].length)
      add_to(entry, own->slices[i], y, 1.0 / (twins * signs));
    if (y == sum)
      add_to(entry, own->axis[i], y, 1.0 / (twins * signs));
  }
  if (sum == 0)
    add_to(entry, own->vacuum, 0, 1);
  if (diagonal)
    add_to(entry, own->diagonal, distance[0], 1.0 / images);
}

static void complete(const Round *round, Sums sums, Sums log_scales) {
  for (int f = 0, count = 0; f < round->families->count; f++) {
    const Family *family = &round->families->family[f];
    FamilyBlocks own = next_family(family, &count, NULL);
    /* Blocks that are declared in a row lie in a row. */
    double *first = sums[own.vacuum.block], *end = sums[own.diagonal.block] + own.diagonal.length;
    memset(first, 0, (size_t)(end - first) * sizeof *first);
    const double *visits = round->visits + family->first_separation;
    const double *log_rho = round->weights->log_rho + family->first_separation;
    for (int64_t index = 0; index < family->separations; index++)
      if (visits[index] > 0)
        project_separation(
            family, &own, index,
            &(Entry){visits[index], log_rho[index], sums, log_scales, round->families->maths});
  }
}

const Measurement correlator_measurement = {
    .declare = declare, .complete = complete, .scale = scale};
