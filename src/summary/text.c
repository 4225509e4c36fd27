#include "z2surf/summary/summary.h"

#include <inttypes.h>
#include <math.h>

#include "z2surf/base/notation.h"
#include "z2surf/base/units.h"

enum { TABLE_ROWS = 17, LABEL_WIDTH = 14, VALUE_WIDTH = 20 };

static Notation plain(Estimate estimate) {
  return estimate.known ? notation(estimate.value, estimate.error) : (Notation){"-"};
}

static Notation exponential(Estimate logarithm) {
  return logarithm.known ? notation_of_log(logarithm.value, logarithm.error) : (Notation){"-"};
}

static void print_estimate(FILE *stream, const char *label, Estimate estimate, const char *note) {
  (void)fprintf(stream, "  %-*s ", LABEL_WIDTH, label);
  if (!estimate.known)
    (void)fputs("-", stream);
  else if (estimate.error == 0)
    (void)fprintf(stream, "%-*s exact", VALUE_WIDTH, plain(estimate).text);
  else if (estimate.resolved)
    (void)fprintf(stream, "%-*s tau_int = %s", VALUE_WIDTH, plain(estimate).text,
                  notation(estimate.tau_int, estimate.tau_int_error).text);
  else
    (void)fprintf(stream, "%-*s tau_int ≤ %.*f", VALUE_WIDTH, plain(estimate).text,
                  estimate.tau_int < 10, estimate.tau_int);
  (void)fprintf(stream, "%s\n", note);
}

static void print_purpose(FILE *stream, const Summary *summary) {
  const Settings *settings = &summary->run.settings;
  const TargetStatus *status = &summary->results.target_status;
  const Diagnostic *doubt =
      diagnostics_gravest(&summary->results.diagnostics, RESULTS(status->target.result));
  bool warned = doubt && doubt->grade > GRADE_NOTE;
  (void)fputs(target_name(&settings->model, status->target).text, stream);
  if (status->verdict == TARGET_ABSENT) {
    (void)fprintf(stream, " has no value. %s\n",
                  warned ? "See the warning below." : status->reason);
    return;
  }
  (void)fprintf(stream, " = %s, an error of %.3g%%",
                (status->logarithmic ? exponential : plain)(status->estimate).text,
                100 * status->relative_error);
  if (settings->relative_error > 0)
    (void)fprintf(stream, "; the target of %.3g%% is %s", 100 * settings->relative_error,
                  status->verdict == TARGET_REACHED ? "reached" : "not reached");
  (void)fprintf(stream, ".%s%s\n", warned || status->reason[0] ? " " : "",
                warned ? "Do not publish it: see the warning below." : status->reason);
}

static void print_heading(FILE *stream, const Summary *summary) {
  const StoredRun *run = &summary->run;
  const Settings *settings = &run->settings;
  const Geometry *geometry = &settings->model.geometry;
  (void)fprintf(stream, "Results of %s on ", settings_algorithm_name(settings->model.algorithm));
  (void)fputs(units_extent(geometry->extent, geometry->dimension).text, stream);
  (void)fprintf(stream, " at beta = %.10g\n", settings->model.beta);
  print_purpose(stream, summary);
  (void)fprintf(stream, "%" PRId64, run->iterations);
  if (settings->iterations > 0)
    (void)fprintf(stream, " of %" PRId64, settings->iterations);
  (void)fputs(" iterations", stream);
  if (settings->replicas > 1)
    (void)fprintf(stream, " in each of %d replicas", settings->replicas);
  (void)fprintf(stream, ", in bins of %" PRId64 "; %s; state checksum %016" PRIx64 "\n",
                summary->bin, run->complete ? "complete" : "unfinished", run->state_checksum);
  if (run->thermalization[1] > settings->thermalization)
    (void)fprintf(stream, "Thermalisation was extended to %s%" PRId64 " iterations.\n",
                  run->thermalization[0] < run->thermalization[1] ? "up to " : "",
                  run->thermalization[1]);
  if (summary->discarded > 0)
    (void)fprintf(stream, "The first %" PRId64 " are discarded.\n", summary->discarded);
  if (run->lost_bins > 0)
    (void)fprintf(stream, "The run was repaired and has lost %s.\n",
                  units_count(run->lost_bins, "bin").text);
  (void)fputc('\n', stream);
}

static void print_vacuum(FILE *stream, const Geometry *geometry, const VacuumResults *vacuum) {

  if (!vacuum->has_sectors)
    return;
  char label[32];
  for (int n = 0; n <= vacuum->planes; n++) {
    (void)snprintf(label, sizeof label, "R_%d", n);
    print_estimate(stream, label, vacuum->wrapping[n], "");
  }
  /* Of the 63 twists in D = 4, those of one plane. */
  for (int twist = 1; twist < 1 << vacuum->planes; twist += geometry->dimension == 3 ? 1 : twist) {
    (void)snprintf(label, sizeof label, "twist %s",
                   geometry_plane_names(geometry, (unsigned)twist, ",").text);
    print_estimate(stream, label, vacuum->twist[twist], "");
  }
}

/* G at `distance` along axis i, or along the diagonal for i < 0. */
static Estimate log_g_at(const LineResults *lines, int i, int distance) {
  for (int p = 0; p < lines->point_count; p++) {
    bool match = true;
    for (int j = 0; j < lines->family.across; j++)
      match = match && lines->points[p].x[j] == (i < 0 || j == i ? distance : 0);
    if (match)
      return lines->points[p].log_g;
  }
  return (Estimate){0};
}

static int row_step(int last) {
  return last < TABLE_ROWS ? 1 : (last + TABLE_ROWS - 2) / (TABLE_ROWS - 1);
}

/* Rows go out to the last distance with any result, in equal steps. */
static void print_table(FILE *stream, const LineResults *lines, const AxisResults *axis) {
  int last = axis->count, i = 0;
  while (last >= 0 && !axis->log_c[last].known && !(last < axis->count && axis->masses[last].known))
    last--;
  if (last < 0)
    return;
  while (family_across(&lines->family, lines->family.direction, i) != axis->direction)
    i++;
  (void)fprintf(stream, "  %5s  %-*s %-*s %-*s %s\n", "y", VALUE_WIDTH, "G on the axis",
                VALUE_WIDTH, "G on the diagonal", VALUE_WIDTH, "C(y)", "effective mass");
  int step = row_step(last);
  for (int y = 0; y <= last; y += step)
    (void)fprintf(stream, "  %5d  %-*s %-*s %-*s %s\n", y, VALUE_WIDTH,
                  exponential(log_g_at(lines, i, y)).text, VALUE_WIDTH,
                  exponential(log_g_at(lines, -1, y)).text, VALUE_WIDTH,
                  exponential(axis->log_c[y]).text,
                  plain(y < axis->count ? axis->masses[y] : (Estimate){0}).text);
  if (step > 1)
    (void)fputs("  (summary --json has every distance)\n", stream);
}

static void print_potential(FILE *stream, const AxisResults *axis) {
  static const char *const marks[] = {"", " L0", " L", " L0,L"};
  int last = axis->count - 1, spoilt = 0;
  while (last >= 0 && !axis->potential[POTENTIAL_FORCE][last].estimate.known)
    last--;
  if (last++ < 0)
    return;
  (void)fprintf(stream, "  %5s  %-*s %-*s %s\n", "r", VALUE_WIDTH, "potential V(r)", VALUE_WIDTH,
                "force V(r+1) - V(r)", "Luscher's c(r)");
  for (int r = 0; r <= last; r += row_step(last)) {
    (void)fprintf(stream, "  %5d ", r);
    for (PotentialKind kind = 0; kind < POTENTIAL_KINDS; kind++) {
      AtDistance entry =
          r < potential_count(axis, kind) ? axis->potential[kind][r] : (AtDistance){0};
      char cell[sizeof(Notation) + 8];
      (void)snprintf(cell, sizeof cell, "%s%s", plain(entry.estimate).text, marks[entry.spoilt]);
      (void)fprintf(stream, " %-*s", kind + 1 < POTENTIAL_KINDS ? VALUE_WIDTH : 0, cell);
      spoilt += entry.spoilt != 0;
    }
    (void)fputc('\n', stream);
  }
  if (spoilt)
    (void)fputs("  (L0: spoilt by the finite length of the lines; L: by the lattice's width)\n",
                stream);
}

static void print_axis(FILE *stream, const LineResults *lines, const AxisResults *axis) {
  (void)fprintf(stream, "\nLines of length %d along direction %d, separated along direction %d\n",
                lines->family.length, lines->family.direction, axis->direction);
  if (lines->family.direction == 0)
    print_table(stream, lines, axis);
  /* Shorter lines have a potential at a few distances only, which the JSON gives. */
  const int long_lines = 32;
  bool cut = family_is_cut(&lines->family);
  if (lines->family.direction == 0 && (cut || lines->family.length > long_lines))
    print_potential(stream, axis);
  if (cut)
    return;
  char note[64] = "";
  if (axis->plateau.energy.known)
    (void)snprintf(note, sizeof note, ", plateau %d:%d", axis->plateau.range.first,
                   axis->plateau.range.last);
  print_estimate(stream, "E0", axis->plateau.energy, note);
  print_estimate(stream, "|v0|", axis->amplitude, "");
}

static void print_acceptance(FILE *stream, const Results *results) {
  const double *rates = results->acceptance;
  int printed = 0;
  for (int i = 0; i < ACCEPTANCE_COUNT; i++)
    if (!isnan(rates[i]))
      (void)fprintf(stream, "%s %s %.3g%%", printed++ ? "," : "\nAcceptance:", acceptances[i].label,
                    100 * rates[i]);
  if (printed)
    (void)fputc('\n', stream);
  if (results->round_trips >= 0)
    (void)fprintf(stream, "Round trips of the lines: %" PRId64 "\n", results->round_trips);
}

static void print_diagnostic(FILE *stream, const Diagnostic *diagnostic, unsigned all) {
  (void)fprintf(stream, "\n%s: %s\n", diagnostic->grade == GRADE_NOTE ? "Note" : "Warning",
                diagnostic->text);
  if (diagnostic->affects == all)
    (void)fputs("  It affects all results.\n", stream);
  if (diagnostic->affects == all || diagnostic->affects == 0)
    return;
  for (int result = 0, printed = 0; result < RESULT_COUNT; result++)
    if (diagnostic->affects & RESULTS(result))
      (void)fprintf(stream, "%s%s", printed++ ? ", " : "  It affects ", result_key(result));
  (void)fputs(".\n", stream);
}

/* Warnings come last, where a terminal still shows them. */
static void print_diagnostics(FILE *stream, const Diagnostics *diagnostics, bool notes) {
  int hidden = 0;
  for (int i = 0; i < diagnostics->count; i++)
    if (diagnostics->items[i].grade == GRADE_NOTE && notes)
      print_diagnostic(stream, &diagnostics->items[i], diagnostics->possible);
    else
      hidden += diagnostics->items[i].grade == GRADE_NOTE;
  if (hidden > 0)
    (void)fprintf(stream, "%s; 'z2surf summary --notes' shows %s.\n",
                  units_count(hidden, "note").text, hidden > 1 ? "them" : "it");
  for (int i = 0; i < diagnostics->count; i++)
    if (diagnostics->items[i].grade > GRADE_NOTE)
      print_diagnostic(stream, &diagnostics->items[i], diagnostics->possible);
}

void summary_print(const Summary *summary, bool notes, FILE *stream) {
  const Results *results = &summary->results;
  print_heading(stream, summary);
  for (int i = 0; i < OBSERVABLE_COUNT; i++)
    print_estimate(stream, observable_at(i, summary->run.settings.model.beta).label,
                   results->scalars[i], "");
  if (summary->run.settings.model.wrap)
    print_estimate(stream, "interface F", results->interface, "");
  print_vacuum(stream, &summary->run.settings.model.geometry, &results->vacuum);
  for (int f = 0; f < results->family_count; f++)
    for (int i = 0; i < results->lines[f].axis_count; i++)
      print_axis(stream, &results->lines[f], &results->lines[f].axes[i]);
  print_acceptance(stream, results);
  print_diagnostics(stream, &results->diagnostics, notes);
}
