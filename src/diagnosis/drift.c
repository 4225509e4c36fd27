/* Whether the start of the chains still shows in the area, and how much to discard if it does. */
#include "checks.h"

#include <math.h>
#include <stdlib.h>

#include "z2surf/base/elementary.h"
#include "z2surf/base/memory.h"

enum { THERMALIZATION_IN_TAUS = 10 }; /* leaves e^-10 of the start, if one mode dominates */

static const double DRIFT_IN_ERRORS = 5;

/* A start without any thermalisation is taken to be diluted by a run of this many tau_int. */
static const double DILUTING_TAUS = 1e4;

/* The area after all rounds: unlike Theta, it is measured whether or not the vacuum is seen. */
typedef struct {
  int area, rounds;
} AreaColumns;

static AreaColumns area_columns(const Evidence *evidence) {
  return (AreaColumns){evidence_block(evidence, "area")->first,
                       evidence_block(evidence, "rounds")->first};
}

static Estimate mean_area(const Sample *sample, AreaColumns columns) {
  Quantity area = sample_column_ratio(sample, columns.area, columns.rounds);
  return quantity_finish(&area);
}

/* The second half of each replica, where a drift does not inflate the fluctuations. */
typedef struct {
  Estimate area;
  double bins;
  AreaColumns columns;
} LateHalf;

static LateHalf late_half(const Sample *sample, AreaColumns columns) {
  Series late = *sample->series;
  late.replicas = allocate((size_t)late.replica_count, sizeof *late.replicas);
  for (int r = 0; r < late.replica_count; r++) {
    ReplicaSeries *replica = &late.replicas[r];
    *replica = sample->series->replicas[r];
    if (replica->bin_count > 1)
      replica->bins += replica->bin_count / 2 * late.columns;
    replica->bin_count /= 2;
  }
  Sample half = sample_create(&late, sample->ensemble.s_tau);
  LateHalf found = {mean_area(&half, columns), (double)half.ensemble.bins, columns};
  sample_destroy(&half);
  free(late.replicas);
  return found;
}

/* The area in `count` bins from `first` on, of the replicas whose first half holds those. `weight`
 * is the number of whole bins that they amount to. */
static double early_area(const Series *series, AreaColumns columns, int64_t first, int64_t count,
                         int *replicas, double *weight) {
  double area = 0, rounds = 0;
  *replicas = 0;
  for (int r = 0; r < series->replica_count; r++) {
    if (series->replicas[r].bin_count < 2 * (first + count))
      continue;
    ++*replicas;
    for (int64_t i = first; i < first + count; i++) {
      const double *row = series->replicas[r].bins + i * series->columns;
      area += row[columns.area];
      rounds += row[columns.rounds];
    }
  }
  *weight = rounds / (double)(series->iteration * series->bin);
  return rounds > 0 ? area / rounds : NAN;
}

/* The number of bins from `first` on that lie most significantly off, or 0. From a cold start only
 * too little area counts, since a long string now and then adds much. */
static int64_t drifting_bins(const Analysis *analysis, const Series *series, const LateHalf *late,
                             int64_t first, double errors) {
  double two_tau = 2 * late->area.tau_int / (double)series->bin;

  /* An error from few independent bins is itself uncertain, as in Student's distribution. */
  double worst = errors * (1 + fmin(8 * two_tau / late->bins, 0.5));
  int64_t found = 0;
  for (int64_t head = 1;; head *= 2) {
    int replicas;
    double weight;
    double offset =
        late->area.value - early_area(series, late->columns, first, head, &replicas, &weight);
    if (replicas == 0)
      return found;
    double early_bins = fmax(weight, late->area.resolved ? replicas * two_tau : 0);
    double error = late->area.error * sqrt(1 + late->bins / early_bins);
    offset = analysis->starts_cold ? offset : fabs(offset);
    if (offset > worst * error) {
      worst = offset / error;
      found = head;
    }
  }
}

/* How many bins to leave out: twice as many as it takes for no drift to be seen. */
static int64_t bins_to_discard(const Analysis *analysis, const Sample *sample,
                               const LateHalf *late) {
  if (late->bins < FEWEST_BINS || late->area.error == 0)
    return 0;
  int64_t first = 0, longest = 0;
  for (int64_t more = 1; more > 0; first += more)
    more = drifting_bins(analysis, sample->series, late, first,
                         first == 0 ? DRIFT_IN_ERRORS : DRIFT_IN_ERRORS - 2);
  for (int r = 0; r < sample->ensemble.replicas; r++)
    longest = max_int64(longest, sample->ensemble.length[r]);
  return min_int64(2 * first, longest / 2);
}

/* One replica that changes its phase midway makes the common tau_int too long for the usual test.
 * The others, each by itself, are still precise. */
bool replicas_differ_in_area(const Evidence *evidence) {
  const Sample *sample = &evidence->samples[TABLE_FINE];
  const double fewest_errors = 6, ample_taus = 100, fewest_taus = 15;
  double highest_low = -INFINITY, lowest_high = INFINITY;
  for (int r = 0; r < sample->ensemble.replicas; r++) {
    Series one = *sample->series;
    one.replicas += r;
    one.replica_count = 1;
    Sample own = sample_create(&one, sample->ensemble.s_tau);
    LateHalf late = late_half(&own, area_columns(evidence));
    sample_destroy(&own);
    double taus = late.bins * (double)one.bin / late.area.tau_int;
    if (late.area.error > 0 && taus >= fewest_taus) {
      double errors = fewest_errors * fmax(1, ample_taus / taus); /* the error is less certain */
      highest_low = fmax(highest_low, late.area.value - errors * late.area.error);
      lowest_high = fmin(lowest_high, late.area.value + errors * late.area.error);
    }
  }
  return highest_low > lowest_high;
}

void check_thermalization(const Evidence *evidence, Assessment *assessment) {
  const Analysis *analysis = evidence->analysis;
  const Sample *sample = &evidence->samples[TABLE_FINE];
  const Series *series = sample->series;
  LateHalf late = late_half(sample, area_columns(evidence));
  int64_t drifting = bins_to_discard(analysis, sample, &late);
  /* Bins add up to half their length to tau_int. No chain is faster than half an iteration. */
  double tau = 0.5;
  const Estimate estimates[] = {drifting ? late.area : mean_area(sample, late.columns),
                                first_estimate(assessment, &theta_result)};
  for (int i = 0; i < (drifting ? 1 : 2); i++)
    if (estimates[i].known && estimates[i].resolved)
      tau = fmax(tau, estimates[i].tau_int - (sample->ensemble.bin - 1) / 2);
  long long enough = (long long)ceil(THERMALIZATION_IN_TAUS * tau) - analysis->thermalization;
  long long ample = enough + (long long)ceil(THERMALIZATION_IN_TAUS * tau);
  if (drifting > 0) {
    int64_t end = (series->discarded / series->bin + drifting) * series->bin;
    int64_t half = (series->discarded + sample->ensemble.length[0] * series->bin) / 2;
    diagnostics_add(&assessment->diagnostics, GRADE_WARNING, TOPIC_SURFACE,
                    "The run is not thermalised: the area still drifts after run.thermalization. "
                    "Set analysis.discard = %lld to leave that out.",
                    (long long)max_int64(end, min_int64(ample, half)));
  } else if (series->discarded < enough) {
    double left = portable_exp(-(double)(analysis->thermalization + series->discarded) / tau);
    double taus = (double)sample->ensemble.bins * sample->ensemble.bin / tau;
    diagnostics_add(&assessment->diagnostics,
                    taus < DILUTING_TAUS * left ? GRADE_WARNING : GRADE_NOTE, TOPIC_SURFACE,
                    "The run may not be thermalised: run.thermalization = "
                    "%lld is less than %d times the area's tau_int of at least %.3g iterations. "
                    "analysis.discard = %lld would make up for that.",
                    (long long)analysis->thermalization, THERMALIZATION_IN_TAUS, tau, ample);
  }
}
