#include "z2surf/campaign/sizing.h"

#include "z2surf/job/demand.h"

/* Of a team, against the smallest that can run the point. */
static const double LEAST_EFFICIENCY = 0.6;

/* Plans for many ranks are slow to find, so only this many are tried between two doublings. */
enum { TRIALS = 16 };

static bool plan_for(const Settings *settings, int ranks, Plan *plan) {
  Error ignored;
  return plan_make(settings, ranks, plan, &ignored);
}

/* Teams come in whole grids. */
static int unit_of(const Settings *settings) {
  const Grid *grid = &settings->job.grid;
  return grid->ranks[0] ? grid_size(&settings->model.geometry, grid) : 1;
}

int sizing_least(const Settings *settings, int most, double bytes_a_rank) {
  int unit = unit_of(settings), units = most / unit, fallback = most;
  for (int n = 1; n <= units; n = n < units ? min_int(n + 1 + n / 4, units) : n + 1) {
    Plan plan;
    if (!plan_for(settings, n * unit, &plan))
      continue;
    fallback = n * unit;
    /* Idle ranks count: they hold memory free for the others. */
    if (demand_of_job(&plan, settings) <= plan.ranks * bytes_a_rank)
      break;
  }
  return fallback;
}

double sizing_speed(const Settings *settings, int ranks) {
  Plan plan;
  if (!plan_for(settings, ranks, &plan))
    return 0;
  return plan_efficiency(&plan, &settings->model) * plan.team_size * plan.replicas /
         plan_replicas_of(&plan, 0);
}

typedef struct {
  const Settings *settings;
  double least_speed_a_rank;
  int ranks;
  double speed;
} Search;

/* Returns whether such a team is efficient. Of equally fast ones, the smallest stays. */
static bool consider(Search *search, int ranks) {
  double speed = sizing_speed(search->settings, ranks);
  if (speed < search->least_speed_a_rank * ranks)
    return false;
  if (speed > search->speed || (speed == search->speed && ranks < search->ranks)) {
    search->ranks = ranks;
    search->speed = speed;
  }
  return true;
}

int sizing_best(const Settings *settings, int least, int most) {
  double speed = most > least ? sizing_speed(settings, least) : 0;
  if (speed == 0)
    return least;
  Search search = {settings, LEAST_EFFICIENCY * speed / least, least, speed};
  int unit = unit_of(settings), low = least;
  while (low <= most / 2 && consider(&search, 2 * low))
    low *= 2;
  int high = min_int(most, 2 * low - 1) / unit * unit;
  for (int ranks = high; ranks > low / 2 && ranks > least;
       ranks -= unit * max_int(1, low / unit / TRIALS))
    (void)consider(&search, ranks);
  if (settings->replicas > least && settings->replicas <= most)
    (void)consider(&search, settings->replicas);
  return search.ranks;
}
