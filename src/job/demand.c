#include "z2surf/job/demand.h"

#include <math.h>

#include "z2surf/bins/merger.h"
#include "z2surf/chain/chain.h"
#include "z2surf/job/schedule.h"

/* People give so many iterations to a run that they mean to stop. */
static const int64_t ENDLESS = 100000000;

/* Of a replica: its chain's and the store's records, and the small allocations behind them. */
static const double RECORD_BYTES = 3000;

int64_t demand_length(const Settings *settings) {
  int64_t length = settings_length(settings);
  bool open_ended = settings->relative_error > 0 || length >= ENDLESS;
  bool shorter =
      settings->binning == BINNING_FIXED && open_ended && length / GROWING_BINS > settings->bin;
  return shorter ? GROWING_BINS * settings->bin : length;
}

/* A replica's rows in the analysis, its open bin included. */
static double analysed_rows(const Settings *settings, Table table) {
  Calendar fine = settings_calendar(settings), calendar = calendar_of_table(&fine, table);
  int64_t length = demand_length(settings), rows = calendar_bins_in(&calendar, length);
  if (calendar.binning == BINNING_GROWING)
    rows = min_int64(rows, GROWING_BINS >> calendar.coarse_bits);
  else if (length == settings_length(settings))
    rows -= min_int64(rows, calendar_bins_in(&calendar, settings->analysis.discard));
  return (double)rows + 1;
}

/* The arrays with a number for each bin that the analysis holds at once: the fluctuations along
 * some rays, those of the snake's links, which have two columns each, and room to work in. */
static double analysis_arrays(const Model *model, const Layout *layout) {
  const int rays = 3, work = 16;
  Families families = families_make(model);
  int distances = 0;
  for (int f = 0; f < families.count; f++)
    distances = max_int(distances, families.family[f].shells);
  return work + rays * distances + (model_is_snake(model) ? layout->columns[TABLE_FINE] / 2 : 0);
}

/* A run with a target keeps its bins while it works, and analyses a copy. */
static double analysis_bytes(const Settings *settings, const Layout *layout) {
  double numbers = analysis_arrays(&settings->model, layout) * analysed_rows(settings, TABLE_FINE);
  double copies = MERGER_GROWTH + (settings->relative_error > 0);
  for (Table table = 0; table < TABLE_COUNT; table++) {
    const int spare_rows = 6;
    numbers +=
        copies * (analysed_rows(settings, table) + spare_rows) * (layout->columns[table] + 1);
  }
  return settings->replicas * (numbers * sizeof(double) + RECORD_BYTES);
}

/* Their arrays grow by half, and a commit packs a copy. */
static double unstored_bytes(const Settings *settings, int replicas) {
  const double copies = 2.5, spare_rows = 4;
  Calendar calendar = settings_calendar(settings);
  double row = plan_bin_numbers(&settings->model) * sizeof(double);
  double all = (double)calendar_bins_in(&calendar, settings_length(settings)) * replicas * row;
  return copies * fmin(all, MAX_UNSTORED_BYTES) + replicas * (spare_rows * row + RECORD_BYTES);
}

double demand_of_rank(const Plan *plan, const Settings *settings, int rank) {
  int team = plan_team_of(plan, rank);
  double chains = plan_memory(plan, &settings->model, rank), unstored = 0;
  if (team >= 0 && rank % plan->team_size == 0)
    unstored = unstored_bytes(settings, plan_replicas_of(plan, team));
  if (rank > 0)
    return chains + unstored;
  Schema schema = chain_schema(&settings->model);
  double analysis = analysis_bytes(settings, &schema.layout);
  /* Without a target, the analysis comes when all is stored. */
  return chains + (settings->relative_error > 0 ? unstored + analysis : fmax(unstored, analysis));
}

/* Of `count` teams like this one. */
static double demand_of_teams(const Plan *plan, const Settings *settings, int team, int count) {
  if (count <= 0)
    return 0;
  int first = team * plan->team_size, others = plan->team_size - 1;
  return count * (demand_of_rank(plan, settings, first) +
                  (others ? others * demand_of_rank(plan, settings, first + 1) : 0));
}

double demand_of_job(const Plan *plan, const Settings *settings) {
  int fuller = max_int(1, plan->replicas % plan->teams); /* the first teams have a replica more */
  return demand_of_teams(plan, settings, 0, 1) + demand_of_teams(plan, settings, 1, fuller - 1) +
         demand_of_teams(plan, settings, fuller, plan->teams - fuller);
}
