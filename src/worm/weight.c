#include "z2surf/worm/weight.h"

#include <gsl/gsl_sf_bessel.h>
#include <math.h>
#include <stdlib.h>

#include "z2surf/base/bits.h"
#include "z2surf/base/memory.h"
#include "z2surf/model/links.h"
#include "z2surf/worm/rises.h"

static size_t ratio_count(const Families *families) {
  return families->classes ? 0 : (size_t)(2 * families->separations * families->family[0].across);
}

static size_t level_count(const Families *families) {
  return (size_t)(families_rises(families) + families->classes);
}

Weights weights_create(const Families *families) {
  return (Weights){allocate((size_t)families->separations, sizeof(double)),
                   allocate(ratio_count(families), sizeof(double)),
                   allocate(level_count(families), sizeof(double)), families->maths};
}

void weights_destroy(Weights *weights) {
  free(weights->log_rho);
  free(weights->ratio);
  free(weights->log_level);
  *weights = (Weights){0};
}

int64_t weights_bytes(const Families *families) {
  return (int64_t)(((size_t)families->separations + ratio_count(families) + level_count(families)) *
                   sizeof(double));
}

static double k0_scaled(Maths maths, double x) {
  return maths == MATHS_SYSTEM ? gsl_sf_bessel_K0_scaled(x) : portable_bessel_k0_scaled(x);
}

/* ln of a free particle's propagator across the lines: K_0(m r), or e^(-m r) / r in D = 4. */
static double log_propagator(Maths maths, int across, double mass, double r) {
  return (across == 2 ? maths_log(maths, k0_scaled(maths, mass * r)) : -maths_log(maths, r)) -
         mass * r;
}

static double norm(const double *x, int count) {
  double sum = 0;
  for (int i = 0; i < count; i++)
    sum += x[i] * x[i];
  return sqrt(sum);
}

/* The propagator summed over the periodic images that matter. At the origin, where it is
 * singular, the paper's extrapolation along the diagonal stands in. */
static double log_bessel(Maths maths, const Family *family, double mass, const int *distance) {
  const int reach = family->across == 2 ? 3 : 1;
  const double negligible = 12;
  int across = family->across, low[MAX_ACROSS] = {0}, high[MAX_ACROSS] = {0};
  double x[MAX_ACROSS] = {0};
  for (int i = 0; i < across; i++) {
    high[i] = 1 + (int)fmin(reach, negligible / (mass * family->ring[i]));
    low[i] = 1 - high[i] - (high[i] > 1);
    x[i] = distance[i];
  }
  double nearest = norm(x, across), diagonal = sqrt(across);
  double lead = nearest > 0 ? log_propagator(maths, across, mass, nearest)
                            : 2 * log_propagator(maths, across, mass, diagonal) -
                                  log_propagator(maths, across, mass, 2 * diagonal);
  double sum = 1;
  for (int a = low[0]; a <= high[0]; a++)
    for (int b = low[1]; b <= high[1]; b++)
      for (int c = low[2]; c <= high[2]; c++) {
        double image[MAX_ACROSS] = {x[0] - a * family->ring[0], x[1] - b * family->ring[1],
                                    x[2] - c * family->ring[2]};
        double r = norm(image, MAX_ACROSS);
        if ((a || b || c) && mass * (r - nearest) < negligible)
          sum += maths_exp(maths, log_propagator(maths, across, mass, r) - lead);
      }
  return lead + maths_log(maths, sum);
}

/* cosh(m (d - L / 2)) / cosh(m L / 2) of the axis on which that is smallest. */
static double log_axis(Maths maths, const Family *family, double mass, const int *distance) {
  double smallest = 0;
  for (int i = 0; i < family->across; i++) {
    double length = family->ring[i];
    smallest = fmin(smallest,
                    -mass * distance[i] +
                        maths_log1p(maths, maths_exp(maths, -mass * (length - 2 * distance[i]))) -
                        maths_log1p(maths, maths_exp(maths, -mass * length)));
  }
  return smallest;
}

static void fill_log_rho(const Model *model, const Family *family, const double *profile,
                         double *log_rho) {
  /* Below this a mass is no different from none, and its propagator would be singular. */
  const double least_mass = 1e-9;
  double mass = model_weight_mass(model, family->length), log_c = maths_log(model->maths, model->c);
  int distance[MAX_ACROSS] = {0};
  for (int64_t index = 0; index < family->separations; index++, family_advance(family, distance)) {
    if (model->weight == WEIGHT_CONSTANT)
      log_rho[index] = index > 0 ? log_c : 0;
    else if (model->weight == WEIGHT_ADAPTIVE)
      log_rho[index] = profile[family->first_shell + shell_of(distance)];
    else if (mass < least_mass)
      log_rho[index] = 0;
    else if (model->weight == WEIGHT_AXIS)
      log_rho[index] = log_axis(model->maths, family, mass, distance);
    else
      log_rho[index] = log_bessel(model->maths, family, mass, distance);
  }
  for (int64_t index = family->separations - 1; index >= 0; index--)
    log_rho[index] -= log_rho[0];
}

static void fill_ratios(Maths maths, const Family *family, const double *log_rho, double *ratio) {
  int distance[MAX_ACROSS] = {0};
  for (int64_t index = 0; index < family->separations; index++, family_advance(family, distance))
    for (int i = 0; i < family->across; i++)
      for (int step = 1; step >= -1; step -= 2) {
        int there = torus_distance(abs(distance[i] + step), family->extent[i]);
        double change =
            there > family->far[i]
                ? INFINITY
                : log_rho[index + (there - distance[i]) * family->stride[i]] - log_rho[index];
        *ratio++ = change == 0 ? 1 : maths_exp(maths, change);
      }
}

/* rho is G on the lead axis, so all its distances are visited alike. A vacuum, which normalises
 * everything, gets the visits of all the sites beside it. With a reach or an interface only the
 * axis is wanted, and the sites off it get fewer visits; by a bounded factor, so that sums over the
 * plane keep honest errors. */
static void fill_from_rises(const Families *families, const Family *family, const Rise *rises,
                            double *log_rho) {
  double *on_axis = allocate((size_t)family->shells * MAX_ACROSS, sizeof *on_axis);
  for (int i = 0; i < family->across; i++) {
    double *own = on_axis + (ptrdiff_t)i * family->shells;
    for (int d = 0; d < family->far[i] && links_has_classes(family, i); d++)
      own[d + 1] = own[d] + rises_total(families, rises, links_axis_class(family, i, d));
  }
  const double boost = maths_log(families->maths, 2 * family->across);
  const double aside = family_is_cut(family) || family->wrap_axis != NO_AXIS ? 1.25 : 0;
  int distance[MAX_ACROSS] = {0};
  for (int64_t index = 0; index < family->separations; index++, family_advance(family, distance)) {
    int lead = links_lead(family, distance, 0);
    int side = distance[0] + distance[1] + distance[2] - distance[lead];
    log_rho[index] = on_axis[family->twin[lead] * family->shells + distance[lead]] + boost +
                     aside * min_int(side, 2);
  }
  log_rho[family_wrapped_vacuum(family)] -= boost;
  log_rho[0] = 0;
  free(on_axis);
}

/* With its barrier taken out, a link's levels interpolate between the visits of its ends. */
static void fill_levels(const Families *families, const Rise *rises, double *log_level) {
  const int levels = families->levels;
  const double share = -maths_log(families->maths, 2 * families->family[0].across);
  for (int link_class = 0; link_class < families->classes; link_class++) {
    double mean = rises_total(families, rises, link_class) / levels, barrier = 0;
    *log_level++ = share;
    for (int level = 1; level < levels; level++) {
      barrier += mean - rises[(int64_t)link_class * levels + level - 1].value;
      *log_level++ = barrier;
    }
    *log_level++ = share;
  }
}

void weights_fill(Weights *weights, const Model *model, const Families *families,
                  const double *profile, const Rise *rises) {
  bool in_levels = model_walks_levels(model);
  for (int f = 0; f < families->count; f++) {
    const Family *family = &families->family[f];
    double *log_rho = weights->log_rho + family->first_separation;
    if (in_levels && model->weight == WEIGHT_ADAPTIVE)
      fill_from_rises(families, family, rises, log_rho);
    else
      fill_log_rho(model, family, profile, log_rho);
    if (!in_levels)
      fill_ratios(model->maths, family, log_rho,
                  weights->ratio + 2 * family->first_separation * family->across);
  }
  if (in_levels)
    fill_levels(families, rises, weights->log_level);
}

void weights_of_moves(const Weights *weights, const Family *family, const Lines *lines,
                      double ratio[2 * MAX_ACROSS]) {
  int64_t index = family->first_separation;
  bool behind[MAX_ACROSS] = {0};
  for (int i = 0; i < family->across; i++) {
    int mu = family_across(family, lines->direction, i), extent = family->extent[i];
    int gap = (lines->u[mu] - lines->v[mu] + extent) % extent;
    index += torus_distance(gap, extent) * family->stride[i];
    behind[i] = 2 * gap > extent;
  }
  for (int move = 0; move < 2 * family->across; move++)
    ratio[move] = weights->ratio[2 * index * family->across + (move ^ behind[move / 2])];
}

double *weights_of_ladders(Maths maths, double t, int length) {
  const double bound = 350;
  double *weight = allocate((size_t)length + 1, sizeof *weight);
  for (int k = 0; k <= length; k++)
    weight[k] = fmin(fmax(maths_pow(maths, t, length - 2 * k), maths_exp(maths, -bound)),
                     maths_exp(maths, bound));
  return weight;
}
