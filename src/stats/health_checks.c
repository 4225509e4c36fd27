/* Signs that results are wrong. A run has hundreds of observables, so each test is strict enough
 * that a sound run rarely fails any of them. */
#include "parts.h"

#include <math.h>
#include <stdlib.h>

#include "z2surf/base/memory.h"

enum {
  RUN_IN_TAUS = 50,            /* a shorter run underestimates its errors */
  THERMALIZATION_IN_TAUS = 10, /* leaves e^-10 of the start, if one mode dominates */
};

static const double FALSE_ALARM_RATE = 1e-3; /* of the test of the replicas, for a whole run */
static const double DRIFT_IN_ERRORS = 5;

/* A larger error of a logarithm comes from rare events, which mimic every fault. */
static const double LARGEST_RELATIVE_ERROR = 0.2;

/* The worst cases among the observables of a run. */
typedef struct {
  int count;
  bool truncated;
  Estimate slowest, most_disputed;
  const char *slowest_name, *disputed_name;
} Survey;

static void survey_add(Survey *survey, const Estimate *estimate, const char *name) {
  if (!estimate->known || estimate->error == 0)
    return;
  survey->count++;
  survey->truncated = survey->truncated || estimate->truncated;
  if (!survey->slowest.known || estimate->tau_int > survey->slowest.tau_int) {
    survey->slowest = *estimate;
    survey->slowest_name = name;
  }
  if (!survey->most_disputed.known || estimate->q_value < survey->most_disputed.q_value) {
    survey->most_disputed = *estimate;
    survey->disputed_name = name;
  }
}

static void survey_lines(Survey *survey, const LineResults *lines) {
  for (int i = 0; i < lines->point_count; i++)
    if (lines->points[i].log_g.error < LARGEST_RELATIVE_ERROR)
      survey_add(survey, &lines->points[i].log_g, "G");
  for (int i = 0; i < lines->axis_count; i++) {
    const AxisResults *axis = &lines->axes[i];
    survey_add(survey, &axis->plateau.energy, "E0");
    for (int y = 0; y <= axis->count; y++)
      if (axis->log_c[y].error < LARGEST_RELATIVE_ERROR)
        survey_add(survey, &axis->log_c[y], "C(y)");
  }
}

static Survey survey_make(const Model *model, const Results *results, const Estimate *area) {
  Survey survey = {0};
  for (int i = 0; i < OBSERVABLE_COUNT; i++)
    survey_add(&survey, &results->scalars[i], observable_at(i, model->beta).label);
  survey_add(&survey, area, "the area");
  survey_add(&survey, &results->interface, "the interface");
  for (int n = 0; n <= results->vacuum.planes; n++)
    survey_add(&survey, &results->vacuum.wrapping[n], "R_n");
  for (int twist = 1; twist < 1 << results->vacuum.planes; twist++)
    survey_add(&survey, &results->vacuum.twist[twist], "a twist ratio");
  for (int f = 0; f < results->family_count; f++)
    survey_lines(&survey, &results->lines[f]);
  return survey;
}

/* The area after all rounds: unlike Theta, it is measured whether or not the vacuum is seen. */
static Estimate mean_area(const Sample *sample) {
  return sample_column_ratio(sample, COLUMN_AREA, COLUMN_ROUNDS);
}

/* The same over the second half of each replica, and the number of bins in that. */
static Estimate late_area(const Sample *sample, double *bins) {
  Series late = *sample->series;
  late.replicas = allocate((size_t)late.replica_count, sizeof *late.replicas);
  for (int r = 0; r < late.replica_count; r++) {
    ReplicaSeries *replica = &late.replicas[r];
    *replica = sample->series->replicas[r];
    if (replica->bin_count > 1)
      replica->bins += replica->bin_count / 2 * late.columns.count;
    replica->bin_count /= 2;
  }
  Sample half = sample_create(&late, (int64_t)sample->ensemble.bin, sample->ensemble.s_tau);
  Estimate estimate = mean_area(&half);
  *bins = (double)half.ensemble.bins;
  sample_destroy(&half);
  free(late.replicas);
  return estimate;
}

/* The area over the first `head` bins of the replicas that have at least twice as many. */
static double early_area(const Series *series, int64_t head, int *replicas) {
  double area = 0, rounds = 0;
  *replicas = 0;
  for (int r = 0; r < series->replica_count; r++) {
    if (series->replicas[r].bin_count < 2 * head)
      continue;
    ++*replicas;
    for (int64_t i = 0; i < head; i++) {
      const double *row = series->replicas[r].bins + i * series->columns.count;
      area += row[COLUMN_AREA];
      rounds += row[COLUMN_ROUNDS];
    }
  }
  return rounds > 0 ? area / rounds : NAN;
}

/* Chains start from the empty surface, so an unthermalised one has too little area. The test takes
 * the fluctuations from the second half, where a drift does not inflate them. Returns the number
 * of early bins that lie most significantly low, or 0. */
static int64_t drifting_bins(const Sample *sample) {
  double late_bins;
  Estimate late = late_area(sample, &late_bins);
  if (late_bins < FEWEST_BINS || late.error == 0)
    return 0;
  double two_tau = 2 * late.tau_int / sample->ensemble.bin;
  /* An error from few independent bins is itself uncertain, as in Student's distribution. */
  double worst = DRIFT_IN_ERRORS * (1 + fmin(8 * two_tau / late_bins, 0.5));
  int64_t found = 0;
  for (int64_t head = 1;; head *= 2) {
    int replicas;
    double deficit = late.value - early_area(sample->series, head, &replicas);
    if (replicas == 0)
      return found;
    double early_bins = replicas * fmax((double)head, two_tau);
    double error = late.error * sqrt(1 + late_bins / early_bins);
    if (deficit > worst * error) {
      worst = deficit / error;
      found = head;
    }
  }
}

static void check_length(const Ensemble *ensemble, const Survey *survey, Warnings *warnings) {
  double iterations = (double)ensemble->bins * ensemble->bin;
  if (iterations < RUN_IN_TAUS * survey->slowest.tau_int)
    warnings_add(warnings,
                 "The run is too short for its autocorrelation time: its %lld bins span only %.0f "
                 "tau_int of %s, where %d are needed, so errors may be too small.",
                 (long long)ensemble->bins, iterations / survey->slowest.tau_int,
                 survey->slowest_name, RUN_IN_TAUS);
  else if (survey->truncated)
    warnings_add(warnings, "Each replica is too short for its autocorrelation time tau_int, so "
                           "errors may be too small; raise run.iterations.");
}

static void check_thermalization(const Analysis *analysis, const Sample *sample,
                                 const Estimate *area, const Estimate *theta, Warnings *warnings) {
  /* Bins add up to half their length to tau_int. No chain is faster than half an iteration. */
  double tau = 0.5;
  const Estimate *estimates[] = {area, theta};
  for (int i = 0; i < 2; i++)
    if (estimates[i]->known && estimates[i]->resolved)
      tau = fmax(tau, estimates[i]->tau_int - (sample->ensemble.bin - 1) / 2);
  int64_t drifting = drifting_bins(sample);
  if (drifting > 0)
    warnings_add(warnings,
                 "The run is not thermalised: the area still drifts in the first %lld measured "
                 "iterations. Start a new run with a larger run.thermalization.",
                 (long long)drifting * analysis->bin);
  else if ((double)analysis->thermalization < THERMALIZATION_IN_TAUS * tau)
    warnings_add(warnings,
                 "The run may not be thermalised: run.thermalization = %lld is less than %d times "
                 "the area's tau_int of at least %.3g iterations.",
                 (long long)analysis->thermalization, THERMALIZATION_IN_TAUS, tau);
}

void diagnose(const Analysis *analysis, const Sample *sample, Results *results) {
  Estimate area = mean_area(sample);
  Survey survey = survey_make(&analysis->model, results, &area);
  check_length(&sample->ensemble, &survey, &results->warnings);
  check_thermalization(analysis, sample, &area, &results->scalars[OBSERVABLE_THETA],
                       &results->warnings);
  if (survey.count > 0 && survey.most_disputed.q_value * survey.count < FALSE_ALARM_RATE)
    warnings_add(&results->warnings,
                 "The replicas disagree on %s (Q = %.1g): some may be stuck or not thermalised, "
                 "and the errors do not allow for that.",
                 survey.disputed_name, survey.most_disputed.q_value);
}
