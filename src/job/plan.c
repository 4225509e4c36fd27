#include "z2surf/job/plan.h"

#include <math.h>

#include "z2surf/base/units.h"
#include "z2surf/chain/chain.h"

/* How far from a number of ranks that does not fit we look for ones that do. */
enum { SEARCH_RANGE = 4096, SUGGESTIONS_EACH_WAY = 2 };

static const Grid ONE_RANK = {{1, 1, 1, 1}};

/* Tries each number of teams, with as many ranks as each can have. */
static bool choose_teams(const Model *model, int ranks, int replicas, Plan *plan) {
  double best = INFINITY;
  for (int teams = min_int(ranks, replicas); teams >= 1; teams = ranks / (ranks / teams + 1)) {
    Plan trial = {.ranks = ranks, .replicas = replicas, .teams = teams, .team_size = ranks / teams};
    /* The snake's only grids are few, so it leaves ranks idle that it cannot use. */
    if (model_is_snake(model))
      trial.team_size = min_int(trial.team_size, model->geometry.extent[0] / 2);
    if (!team_choose_grid(model, trial.team_size, &trial.grid))
      continue;
    double cost = plan_replicas_of(&trial, 0) * team_round_cost(model, &trial.grid);
    if (cost < best) {
      best = cost;
      *plan = trial;
    }
  }
  return isfinite(best);
}

/* Collects the nearest counts that fit, going from `start` in steps of +1 or -1. */
static int search(const Settings *settings, int start, int step, int found[SUGGESTIONS_EACH_WAY]) {
  int count = 0;
  Plan plan;
  for (int i = 0; i < SEARCH_RANGE && count < SUGGESTIONS_EACH_WAY && start + i * step >= 1; i++)
    if (choose_teams(&settings->model, start + i * step, settings->replicas, &plan))
      found[count++] = start + i * step;
  return count;
}

static bool refuse_ranks(const Settings *settings, int ranks, Error *error) {
  const Geometry *geometry = &settings->model.geometry;
  int64_t most = geometry_sites(geometry) * settings->replicas;
  int below[SUGGESTIONS_EACH_WAY];
  int counts[2 * SUGGESTIONS_EACH_WAY];
  int count = search(settings, ranks > most ? (int)most : ranks - 1, -1, below);
  for (int i = 0; i < count; i++)
    counts[i] = below[count - 1 - i];
  if (ranks < most)
    count += search(settings, ranks + 1, +1, counts + count);

  Packing packing = model_packing(&settings->model);
  Grid grid;
  const char *reason = grid_choose(geometry, &packing, ranks, &grid)
                           ? team_grid_obstacle(&settings->model, &grid)
                           : "a grid has at most one rank a layer in each direction";
  return fail(error, STATUS_USAGE,
              "the lattice %s does not fit on %s: %s. The nearest numbers of ranks that fit: %s.",
              units_list(geometry->extent, geometry->dimension).text,
              units_count(ranks, "rank").text, reason, units_choices(counts, count).text);
}

static bool follow_grid(const Settings *settings, int ranks, Plan *plan, Error *error) {
  const Model *model = &settings->model;
  const Grid *grid = &settings->job.grid;
  double product = 1; /* not grid_size(), which a mistyped grid could overflow */
  for (int mu = 0; mu < model->geometry.dimension; mu++)
    product *= grid->ranks[mu];
  Text name = units_list(grid->ranks, model->geometry.dimension);
  if (model->patch != PATCH_ALL)
    return product == 1 || settings_fail(settings, SETTING_GRID, error,
                                         "with a finite patch a chain runs on one rank, not on %s. "
                                         "Leave job.grid out; the ranks then hold replicas.",
                                         name.text);
  if (fmod(ranks, product) != 0 || ranks / product > settings->replicas)
    return settings_fail(settings, SETTING_GRID, error,
                         "%s takes %.0f ranks a chain, and the job has %s for %s. Use %.0f ranks%s,"
                         " or leave job.grid out.",
                         name.text, product, units_count(ranks, "rank").text,
                         units_count(settings->replicas, "replica").text, product,
                         settings->replicas > 1 ? " or a multiple, up to one grid a replica" : "");
  const char *obstacle = team_grid_obstacle(model, grid);
  if (obstacle)
    return settings_fail(settings, SETTING_GRID, error, "on %s %s. Use another grid.", name.text,
                         obstacle);
  *plan = (Plan){ranks, settings->replicas, ranks / (int)product, (int)product, *grid};
  return true;
}

bool plan_make(const Settings *settings, int ranks, Plan *plan, Error *error) {
  *plan = (Plan){ranks, settings->replicas, min_int(ranks, settings->replicas), 1, ONE_RANK};
  if (settings->job.grid.ranks[0])
    return follow_grid(settings, ranks, plan, error);
  return settings->model.patch != PATCH_ALL ||
         choose_teams(&settings->model, ranks, settings->replicas, plan) ||
         refuse_ranks(settings, ranks, error);
}

int plan_team_of(const Plan *plan, int rank) {
  return rank / plan->team_size < plan->teams ? rank / plan->team_size : -1;
}

int plan_idle_ranks(const Plan *plan) {
  return plan->ranks - plan->teams * plan->team_size;
}

int plan_replicas_of(const Plan *plan, int team) {
  return (plan->replicas - team + plan->teams - 1) / plan->teams;
}

double plan_efficiency(const Plan *plan, const Model *model) {
  return team_round_cost(model, &ONE_RANK) /
         (plan->team_size * team_round_cost(model, &plan->grid));
}

double plan_memory(const Plan *plan, const Model *model, int rank) {
  int team = plan_team_of(plan, rank);
  if (team < 0)
    return 0;
  Footprint footprint = team_footprint(model, &plan->grid, plan_replicas_of(plan, team));
  if (rank % plan->team_size == 0)
    return footprint.rank;
  return (footprint.team - footprint.rank) / (plan->team_size - 1);
}

double plan_bin_numbers(const Model *model) {
  Schema schema = chain_schema(model);
  return schema.layout.columns[TABLE_FINE] +
         ldexp(schema.layout.columns[TABLE_COARSE], -COARSE_BITS);
}

void plan_describe(const Plan *plan, const Model *model, char *text, size_t size) {
  char idle[32] = "";
  if (plan_idle_ranks(plan))
    (void)snprintf(idle, sizeof idle, ", %d idle", plan_idle_ranks(plan));
  (void)snprintf(text, size, "%s%s: %s on the grid %s, %s%s", units_count(plan->ranks, "rank").text,
                 idle, units_count(plan->teams, "team").text,
                 units_list(plan->grid.ranks, model->geometry.dimension).text,
                 units_count(plan->replicas, "replica").text,
                 plan->replicas > plan->teams ? " in turns" : "");
}
