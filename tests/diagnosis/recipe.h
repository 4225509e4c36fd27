/* Seeded runs with known results. */
#pragma once

#include "../stats/synthetic.h"
#include "z2surf/chain/chain.h"
#include "z2surf/diagnosis/assessment.h"
#include "z2surf/estimators/correlators.h"
#include "z2surf/estimators/sectors.h"

/* A run whose C(y) is a sum of two cosh terms, with noise that accumulates from y to y + 1 as the
 * worm's does. G has the same values. Theta is 1/3, and all reachable sectors are equally likely.
 */
typedef struct {
  Geometry geometry;
  int replicas;
  int64_t bins;
  double energy, amplitude; /* E0 and |v0| */
  double gap, excited;      /* the second term's extra energy, and its share at y = 0 */
  double noise;             /* of a drop in one bin */
  double tau;               /* of the area, in bins */
} Recipe;

enum { BIN = 10, ROUNDS = 1000, VISITS = 800 };

static inline Recipe recipe_default(void) {
  return (Recipe){.geometry = {3, {24, 64, 64}},
                  .replicas = 1,
                  .bins = 400,
                  .energy = 1.0348,
                  .amplitude = 0.4,
                  .gap = 0.44,
                  .excited = 0.35,
                  .noise = 0.03,
                  .tau = 0.5};
}

/* Its string fits the smallest planes of the tests. */
static const double RECIPE_BETA = 0.68;

static inline Analysis recipe_analysis(const Recipe *recipe) {
  return (Analysis){
      .model = {.geometry = recipe->geometry, .beta = RECIPE_BETA, .algorithm = ALGORITHM_A1},
      .thermalization = 1000,
      .starts_cold = true,
      .s_tau = 2,
      .automatic_plateau = true};
}

static inline double log_periodic(double energy, int extent, int y) {
  return -energy * y + log1p(exp(-energy * (extent - 2 * y)));
}

static inline double recipe_log_c(const Recipe *recipe, int extent, int y) {
  double ground = log_periodic(recipe->energy, extent, y);
  double second = log_periodic(recipe->energy + recipe->gap, extent, y);
  return 2 * log(recipe->amplitude) + ground + log1p(recipe->excited * exp(second - ground));
}

static inline int column_of(const Measured *run, const char *block) {
  return layout_find(&run->layout, block)->first;
}

static inline double *cell(const Measured *run, int replica, int64_t bin, int column) {
  return &run->series->replicas[replica].bins[bin * run->series->columns + column];
}

/* Sets a column to `value` from bin `first` on, in all replicas. */
static inline void set_column(Measured *run, int column, int64_t first, double value) {
  for (int r = 0; r < run->series->replica_count; r++)
    for (int64_t i = first; i < run->series->replicas[r].bin_count; i++)
      *cell(run, r, i, column) = value;
}

static inline void fill_ray(const Recipe *recipe, gsl_rng *rng, Measured *run, int r,
                            const Family *family, Ray ray, int axis) {
  int first = column_of(run, ray_name(family, ray, axis).text),
      count = ray_length(family, ray, axis);
  int extent = ray == RAY_DIAGONAL ? 2 * count : family->extent[axis],
      vacuum = column_of(run, "vacuum");
  for (int y = 0; y < count; y++)
    run->series->replicas[r].log_scale[first + y] = recipe_log_c(recipe, extent, y);
  for (int64_t i = 0; i < recipe->bins; i++) {
    double visits = *cell(run, r, i, vacuum);
    for (int y = 0; y < count; y++) {
      visits *= 1 + recipe->noise * gsl_ran_ugaussian(rng);
      *cell(run, r, i, first + y) = visits;
    }
  }
}

static inline void fill_vacuum(const Recipe *recipe, gsl_rng *rng, Measured *run, int r) {
  int sectors = 1 << (recipe->geometry.dimension - 1), vacuum = column_of(run, "vacuum");
  double *area = allocate((size_t)recipe->bins, sizeof *area);
  fill_ar1(rng, recipe->tau, area, recipe->bins);
  for (int64_t i = 0; i < recipe->bins; i++) {
    double *row = cell(run, r, i, 0), theta = 1.0 / 3 + 0.01 * area[i];
    double *visits = row + column_of(run, "sector");
    for (int sector = 0; sector < sectors; sector++)
      row[vacuum] += visits[sector] = gsl_ran_poisson(rng, (double)VISITS / sectors);
    row[column_of(run, "rounds")] = ROUNDS;
    row[column_of(run, "area")] = ROUNDS * theta;
    row[column_of(run, "vacuum_area")] = row[vacuum] * theta;
    row[column_of(run, "sector_changes")] = 5;
    row[column_of(run, "lines0/vacuum")] = row[vacuum];
  }
  free(area);
}

static inline Measured seeded_run(const Recipe *recipe, unsigned long seed) {
  gsl_rng *rng = seeded(seed);
  Model model = recipe_analysis(recipe).model;
  Family family = place_first(&model).family;
  Measured run = {.layout = chain_schema(&model).layout};
  size_t columns = (size_t)run.layout.columns[TABLE_FINE];
  *run.series = (Series){.columns = (int)columns,
                         .replica_count = recipe->replicas,
                         .replicas = allocate((size_t)recipe->replicas, sizeof(ReplicaSeries)),
                         .iteration = ROUNDS / BIN,
                         .bin = BIN};
  for (int r = 0; r < recipe->replicas; r++) {
    run.series->replicas[r] = (ReplicaSeries){
        recipe->bins * BIN, recipe->bins, allocate((size_t)recipe->bins * columns, sizeof(double)),
        allocate(columns, sizeof(double))};
    fill_vacuum(recipe, rng, &run, r);
    for (int i = 0; i < family.across; i++) {
      fill_ray(recipe, rng, &run, r, &family, RAY_AXIS, i);
      fill_ray(recipe, rng, &run, r, &family, RAY_SLICES, i);
    }
    fill_ray(recipe, rng, &run, r, &family, RAY_DIAGONAL, 0);
  }
  gsl_rng_free(rng);
  return run;
}

/* Analyses a run and destroys it. */
static inline Assessment consume(const Recipe *recipe, Measured *run) {
  Analysis analysis = recipe_analysis(recipe);
  Assessment assessment = assessment_create(&analysis, run);
  measured_destroy(run);
  return assessment;
}

static inline const Finding *found(const Assessment *assessment, const Result *result) {
  return findings_get(&assessment->findings, result, NULL);
}

static inline const Estimate *entries(const Assessment *assessment, const Result *result) {
  return found(assessment, result)->entries;
}

static inline const Plateau *plateau_in(const Assessment *assessment) {
  return found(assessment, &energy_result)->detail;
}

static inline bool warns(const Assessment *assessment, const char *words) {
  for (int i = 0; i < assessment->diagnostics.count; i++)
    if (strstr(assessment->diagnostics.items[i].text, words))
      return true;
  return false;
}
