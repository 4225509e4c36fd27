#include "live_series.h"

#include <stdlib.h>

#include "z2surf/base/agree.h"
#include "z2surf/base/memory.h"
#include "z2surf/chain/chain.h"

enum { TAG_BINS = 23 };

struct LiveSeries {
  const Settings *settings;
  const Plan *plan;
  MPI_Comm world;
  int rank, columns[TABLE_COUNT];
  int64_t (*passed)[TABLE_COUNT]; /* by state of this rank: its closed bins that rank 0 has */
  Merger *merger;                 /* on rank 0 */
};

/* What is new in a table of a replica. Its rows follow, then its open bin and any scales. */
typedef struct {
  int64_t thermalization, iterations, first, count;
} News;

static News news_of(const LiveSeries *live, const State *state, Table table, int64_t passed) {
  Calendar calendar = settings_calendar(live->settings);
  calendar = calendar_of_table(&calendar, table);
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
                       .passed = allocate((size_t)holding->count, sizeof *live->passed)};
  MPI_Comm_rank(world, &live->rank);
  Schema schema = chain_schema(&settings->model);
  for (Table table = 0; table < TABLE_COUNT; table++) {
    live->columns[table] = schema.layout.columns[table];
    for (int i = 0; i < holding->count; i++)
      live->passed[i][table] = news_of(live, holding->states[i], table, 0).count;
  }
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

/* A table's rows, its open bin and its scales. */
enum { PARTS = 3 };

static int part_length(const LiveSeries *live, Table table, const News *news, int part) {
  return live->columns[table] * (part == 0 ? (int)news->count : part == 1 || table == TABLE_FINE);
}

static void take(LiveSeries *live, Table table, int replica, const News *news,
                 double *const parts[PARTS], Analysis *analysis) {
  for (int64_t i = 0; i < news->count; i++)
    merger_add(live->merger, table, replica, news->first + i, parts[0] + i * live->columns[table]);
  merger_update(live->merger, table, replica, news->iterations, parts[1],
                table == TABLE_FINE ? parts[2] : NULL);
  analysis->thermalization = min_int64(analysis->thermalization, news->thermalization);
}

static void pass_on(LiveSeries *live, const State *state, Table table, int64_t *passed,
                    Analysis *analysis) {
  News news = news_of(live, state, table, *passed);
  *passed += news.count;
  const NewBins *bins = &state->new_bins[table];
  double *parts[PARTS] = {
      news.count ? bins->rows + (bins->count - news.count) * live->columns[table] : NULL,
      state->arrays[ARRAY_OPEN_BIN + table], state->arrays[ARRAY_LOG_SCALE]};
  if (live->rank == 0) {
    take(live, table, state->replica, &news, parts, analysis);
    return;
  }
  /* Synchronous, or thousands of ranks would flood rank 0. */
  MPI_Ssend(&news, sizeof news, MPI_BYTE, 0, TAG_BINS, live->world);
  for (int i = 0; i < PARTS; i++)
    MPI_Send(parts[i], part_length(live, table, &news, i), MPI_DOUBLE, 0, TAG_BINS, live->world);
}

static void receive(LiveSeries *live, int source, Table table, int replica, Analysis *analysis) {
  News news;
  MPI_Recv(&news, sizeof news, MPI_BYTE, source, TAG_BINS, live->world, MPI_STATUS_IGNORE);
  double *parts[PARTS];
  for (int i = 0; i < PARTS; i++) {
    int length = part_length(live, table, &news, i);
    parts[i] = allocate((size_t)length, sizeof(double));
    MPI_Recv(parts[i], length, MPI_DOUBLE, source, TAG_BINS, live->world, MPI_STATUS_IGNORE);
  }
  take(live, table, replica, &news, parts, analysis);
  for (int i = 0; i < PARTS; i++)
    free(parts[i]);
}

TargetStatus live_series_status(LiveSeries *live, const Holding *holding) {
  const Plan *plan = live->plan;
  Analysis analysis = settings_analysis(live->settings);
  analysis.thermalization = INT64_MAX;
  for (Table table = 0; table < TABLE_COUNT && live->columns[table] > 0; table++) {
    for (int i = 0; i < holding->count && holding->states[i]->coordinator; i++)
      pass_on(live, holding->states[i], table, &live->passed[i][table], &analysis);
    for (int replica = 0; replica < plan->replicas && live->rank == 0; replica++)
      if (replica % plan->teams > 0)
        receive(live, replica % plan->teams * plan->team_size, table, replica, &analysis);
  }
  TargetStatus status = {0};
  if (live->rank == 0) {
    Measured measured = merger_snapshot(live->merger);
    status = assessment_of_target(&analysis, &measured);
    measured_destroy(&measured);
  }
  MPI_Bcast(&status, sizeof status, MPI_BYTE, 0, live->world);
  status.target = analysis.target; /* an address means nothing on another rank */
  return status;
}
