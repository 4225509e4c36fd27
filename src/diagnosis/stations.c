/* What can go wrong with the snake's stations. */
#include <math.h>
#include <stdlib.h>

#include "checks.h"
#include "z2surf/base/memory.h"
#include "z2surf/base/units.h"
#include "z2surf/estimators/network.h"

/* Both means of a link are 1/2 if its ends are alike. Below this they rest on rare states. */
static const double LEAST_OVERLAP = 0.004;

static void check_overlap(Evidence *evidence, Diagnostics *diagnostics) {
  const Stations *stations = network_stations(evidence);
  const Sample *sample = &evidence->samples[TABLE_FINE];
  double least = INFINITY, rounds = evidence_sum(evidence, "rounds");
  const Station *worst = stations->at;
  for (int link = 0; link < stations->link_count; link++) {
    double overlap = sqrt(sample_sum(sample, evidence_block(evidence, "links/near")->first + link) *
                          sample_sum(sample, evidence_block(evidence, "links/far")->first + link)) /
                     rounds;
    worst = overlap < least ? &stations->at[stations->links[link].end[0].station] : worst;
    least = fmin(least, overlap);
  }
  if (least < LEAST_OVERLAP)
    diagnostics_add(diagnostics, GRADE_LASTING_WARNING, TOPIC_LINES,
                    "Neighbouring stations overlap too little: by %.1g at the separation %s, where "
                    "%g is needed, so their ratio and its error may be wrong. Start a new run with "
                    "more than %s in update.levels, and with thermalisation.",
                    least, units_list(worst->x, stations->family.across).text, LEAST_OVERLAP,
                    units_count(stations->levels, "level").text);
}

/* An analysis of variance: how the lanes of a station differ over a whole replica, beside how their
 * differences change between its parts. */
enum { PARTS = 8 };

typedef struct {
  double between, within, freedom;
} Scatter;

/* `sums` is [part][lane], and `rounds` by part. */
static void add_station(Scatter *scatter, const Station *station, const double *sums, int lanes,
                        const double *rounds, int parts) {
  double means[PARTS] = {0}, all_rounds = 0;
  for (int part = 0; part < parts; part++) {
    all_rounds += rounds[part];
    for (int i = 0; i < station->lanes; i++)
      means[part] += sums[part * lanes + station->first_lane + i] / station->lanes;
  }
  for (int i = 0; i < station->lanes; i++) {
    double total = 0, squares = 0;
    for (int part = 0; part < parts; part++) {
      double excess = sums[part * lanes + station->first_lane + i] - means[part];
      total += excess;
      squares += excess * excess / rounds[part];
    }
    scatter->between += total * total / all_rounds;
    scatter->within += (squares - total * total / all_rounds) / (parts - 1);
  }
  scatter->freedom += (station->lanes - 1) * (parts - 1.0) / parts;
}

static void add_replica(Scatter *scatter, Evidence *evidence, const ReplicaSeries *replica) {
  const Stations *stations = network_stations(evidence);
  int lanes = stations_lanes(stations), parts = (int)min_int64(PARTS, replica->bin_count);
  int columns = evidence->measured->series[TABLE_COARSE].columns;
  int first = evidence_block(evidence, "lanes/pull")->first;
  double rounds[PARTS] = {0}, *sums = allocate((size_t)PARTS * (size_t)lanes, sizeof *sums);
  for (int64_t bin = 0; bin < replica->bin_count; bin++) {
    const double *row = replica->bins + bin * columns;
    int64_t part = bin * parts / replica->bin_count;
    rounds[part] += row[evidence_block(evidence, table_rounds(TABLE_COARSE))->first];
    for (int lane = 0; lane < lanes; lane++)
      sums[part * lanes + lane] += row[first + lane];
  }
  for (int s = 0; s < stations->count && parts > 1; s++)
    add_station(scatter, &stations->at[s], sums, lanes, rounds, parts);
  free(sums);
}

/* Lanes of one station have one mean. If they differ by more than their own noise explains, some
 * mode is slower than an eighth of the run, whether or not it shows in the bins. */
static void check_lanes(Evidence *evidence, Diagnostics *diagnostics) {
  const double harmful = 1.5, significant = 5;
  const Series *series = &evidence->measured->series[TABLE_COARSE];
  Scatter scatter = {0};
  for (int r = 0; r < series->replica_count; r++)
    add_replica(&scatter, evidence, &series->replicas[r]);
  const double frozen = 1e6; /* lanes that never change have no noise at all */
  double ratio = scatter.between / fmax(scatter.within, scatter.between / frozen);
  if (scatter.freedom > 0 && ratio > harmful &&
      log(ratio) > significant * sqrt(2 / scatter.freedom))
    diagnostics_add(
        diagnostics, GRADE_WARNING, TOPIC_SURFACE,
        "The lanes of a station disagree: they scatter %s%.*f times as much as their own "
        "noise explains. So some mode is too slow for this run, and errors may be too "
        "small. Run longer.",
        ratio > frozen / 2 ? "over " : "", ratio < 100, sqrt(ratio));
}

/* The stations were chosen with a guess of the energy. If that was too high, the rows end early. */
static void check_rows(Evidence *evidence, Assessment *assessment) {
  const Plateau *plateau = findings_get(&assessment->findings, &energy_result, NULL)->detail;
  const Finding *slices = findings_get(&assessment->findings, &slices_result, NULL);
  const SnakeChoice *choice = &evidence->model->snake;
  bool found = plateau->energy.known;
  if (!found && choice->rows[1] == 0)
    return;
  /* Rows that are far too short leave no plateau. Then the last of them is judged by itself. */
  int y = found ? plateau->range.last + 1 : choice->rows[1];
  Estimate judged = found ? plateau->energy : slices->entries[y];
  double edge = network_row_edge(evidence, y);
  if (judged.known && edge > judged.error)
    diagnostics_add(
        &assessment->diagnostics, GRADE_LASTING_WARNING, TOPIC_SLICES | TOPIC_PLATEAU,
        "The snake's rows are too short for this error: their last stations still have "
        "%.1g of the weight. Start a new run with update.energy = %.2g and a larger "
        "update.tail.",
        edge, 0.9 * (found ? plateau->energy.value : fmin(choice->energy, fabs(judged.value) / y)));
}

void check_stations(Evidence *evidence, Assessment *assessment) {
  if (!model_is_snake(evidence->model))
    return;
  check_overlap(evidence, &assessment->diagnostics);
  check_lanes(evidence, &assessment->diagnostics);
  check_rows(evidence, assessment);
}
