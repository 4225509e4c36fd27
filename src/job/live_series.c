#include "live_series.h"

#include <stdlib.h>

#include "z2surf/base/agree.h"
#include "z2surf/base/memory.h"

enum { TAG_BINS = 23 };

struct LiveSeries {
  const Settings *settings;
  const Plan *plan;
  MPI_Comm world;
  int rank, columns;
  int64_t *passed; /* by state of this rank: its closed bins that rank 0 has */
  Merger *merger;  /* on rank 0 */
};

/* What is new of a replica. Its rows follow, then its open bin and its scales. */
typedef struct {
  int64_t thermalization, iterations, first, count;
} News;

static News news_of(const LiveSeries *live, const State *state, int64_t passed) {
  Calendar calendar = settings_calendar(live->settings);
  calendar.thermalization = state->thermalization;
  return (News){state->thermalization, calendar_measured(&calendar, state->round), passed,
                calendar_bins(&calendar, state->round) - passed};
}

LiveSeries *live_series_create(const Settings *settings, const Plan *plan, Store *store,
                               const Holding *holding, MPI_Comm world, Error *error) {
  LiveSeries *live = allocate(1, sizeof *live);
  *live = (LiveSeries){.settings = settings,
                       .plan = plan,
                       .world = world,
                       .columns = columns_make(&settings->model).count,
                       .passed = allocate((size_t)holding->count, sizeof(int64_t))};
  MPI_Comm_rank(world, &live->rank);
  for (int i = 0; i < holding->count; i++)
    live->passed[i] = news_of(live, holding->states[i], 0).count;
  StoredRun run;
  if (live->rank == 0)
    live->merger = stored_run_read_bins(store_path(store), settings->analysis.discard, &run, error);
  if (live->merger) {
    stored_run_destroy(&run);
    merger_grow(live->merger, settings->replicas);
  }
  if (agree(live->rank != 0 || live->merger || store_explain(store, error), world, error))
    return live;
  live_series_destroy(live);
  return NULL;
}

void live_series_destroy(LiveSeries *live) {
  if (!live)
    return;
  merger_destroy(live->merger);
  free(live->passed);
  free(live);
}

static void take(LiveSeries *live, int replica, const News *news, const double *rows,
                 const double *open_bin, const double *log_scale, Analysis *analysis) {
  for (int64_t i = 0; i < news->count; i++)
    merger_add(live->merger, replica, news->first + i, rows + i * live->columns);
  merger_update(live->merger, replica, news->iterations, open_bin, log_scale);
  analysis->thermalization = min_int64(analysis->thermalization, news->thermalization);
}

static void pass_on(LiveSeries *live, const State *state, int64_t *passed, Analysis *analysis) {
  News news = news_of(live, state, *passed);
  *passed += news.count;
  const double *rows =
      news.count ? state->bins + (state->new_bins - news.count) * live->columns : NULL;
  const double *open_bin = state->arrays[ARRAY_OPEN_BIN], *scale = state->arrays[ARRAY_LOG_SCALE];
  if (live->rank == 0) {
    take(live, state->replica, &news, rows, open_bin, scale, analysis);
    return;
  }
  /* Synchronous, or thousands of ranks would flood rank 0. */
  MPI_Ssend(&news, sizeof news, MPI_BYTE, 0, TAG_BINS, live->world);
  MPI_Send(rows, (int)news.count * live->columns, MPI_DOUBLE, 0, TAG_BINS, live->world);
  MPI_Send(open_bin, live->columns, MPI_DOUBLE, 0, TAG_BINS, live->world);
  MPI_Send(scale, live->columns, MPI_DOUBLE, 0, TAG_BINS, live->world);
}

static void receive(LiveSeries *live, int source, int replica, Analysis *analysis) {
  News news;
  MPI_Recv(&news, sizeof news, MPI_BYTE, source, TAG_BINS, live->world, MPI_STATUS_IGNORE);
  int count = (int)news.count * live->columns;
  double *rows = allocate((size_t)count + 2 * (size_t)live->columns, sizeof *rows);
  double *parts[] = {rows, rows + count, rows + count + live->columns};
  for (int i = 0; i < 3; i++)
    MPI_Recv(parts[i], i ? live->columns : count, MPI_DOUBLE, source, TAG_BINS, live->world,
             MPI_STATUS_IGNORE);
  take(live, replica, &news, rows, parts[1], parts[2], analysis);
  free(rows);
}

TargetStatus live_series_status(LiveSeries *live, const Holding *holding) {
  const Plan *plan = live->plan;
  Analysis analysis = settings_analysis(live->settings);
  analysis.thermalization = INT64_MAX;
  for (int i = 0; i < holding->count && holding->states[i]->coordinator; i++)
    pass_on(live, holding->states[i], &live->passed[i], &analysis);
  TargetStatus status = {0};
  if (live->rank == 0) {
    for (int replica = 0; replica < plan->replicas; replica++)
      if (replica % plan->teams > 0)
        receive(live, replica % plan->teams * plan->team_size, replica, &analysis);
    Series series = merger_series(live->merger);
    status = results_target_status(&analysis, &series);
    series_destroy(&series);
  }
  MPI_Bcast(&status, sizeof status, MPI_BYTE, 0, live->world);
  return status;
}
