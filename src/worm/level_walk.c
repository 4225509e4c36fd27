/* A step is a heat bath among the levels of one link and its two ends. From a site it takes any of
 * the site's links, so a site enters each link with an equal share of its weight.
 * tests/worm/plain_levels.h has the plain version. */
#include "level_walk.h"

#include <math.h>

#include "z2surf/model/links.h"
#include "z2surf/worm/rises.h"

/* Where line u stands, by axis of its family. */
typedef struct {
  int x[MAX_ACROSS], gap[MAX_ACROSS], distance[MAX_ACROSS];
  int64_t separation;
} Site;

/* The link of a move. Its levels count from its lower end, as those of Lines do. */
typedef struct {
  bool open;                    /* both ends are within reach */
  bool outward;                 /* its lower end is the inner one */
  int link_class, k;            /* k as it is with the line at the lower end */
  int x, gap;                   /* of the other end, along the link */
  int64_t ladder, lower, upper; /* the last two are separations */
} Link;

static Site site_of(const Plane *plane, const Lines *lines) {
  const Family *family = plane->family;
  Site site = {0};
  for (int i = 0; i < family->across; i++) {
    int mu = plane->direction[i];
    site.x[i] = lines->u[mu];
    site.gap[i] =
        family_gap(family, i, lines->u[mu], lines->v[mu], lines->sector & plane->wrapping[i]);
    site.distance[i] = torus_distance(site.gap[i], family->ring[i]);
    site.separation += site.distance[i] * family->stride[i];
  }
  return site;
}

COUNTS_BITS static int count_rungs(const Walker *walker, int64_t ladder) {
  return walker_count(walker, walker->plane->source, ladder);
}

static Link link_of(const Walker *walker, const Site *site, int move) {
  const Plane *plane = walker->plane;
  const Family *family = plane->family;
  const int i = move / 2, down = move % 2;
  Link link = {.x = wrap(site->x[i] + 1 - 2 * down, family->extent[i]),
               .gap = wrap(site->gap[i] + 1 - 2 * down, family->ring[i])};
  int here = site->distance[i], there = torus_distance(link.gap, family->ring[i]);
  link.open = there <= family->far[i];
  if (!link.open)
    return link;
  int64_t other = site->separation + (there - here) * family->stride[i];
  link.lower = down ? other : site->separation;
  link.upper = down ? site->separation : other;
  link.outward = link.lower <= link.upper;

  int inner[MAX_ACROSS] = {site->distance[0], site->distance[1], site->distance[2]};
  inner[i] = min_int(here, there);
  link.link_class = links_class(family, inner, i);
  link.ladder = plane->link[i];
  for (int j = 0; j < family->across; j++)
    link.ladder += plane->offset[j][j == i && down ? link.x : site->x[j]];
  int k = count_rungs(walker, link.ladder);
  link.k = down ? family->length - k : k;
  return link;
}

static int move_between_levels(const Plane *plane, const Lines *lines) {
  int i = 0;
  while (plane->direction[i] != lines->link)
    i++;
  return 2 * i;
}

void level_walk_observe(const Levels *levels, const Walker *walker) {
  const Plane *plane = walker->plane;
  const Walk *walk = walker->walk;
  const int count = levels->families->levels, between = walk->lines->level;
  Site site = site_of(plane, walk->lines);
  for (int move = 0; move < 2 * plane->family->across; move++) {
    if (between && move != move_between_levels(plane, walk->lines))
      continue;
    Link link = link_of(walker, &site, move);
    if (!link.open)
      continue;
    int level = move % 2 ? count : between;
    double log_ratio = (plane->family->length - 2 * link.k) * levels->log_t / count;
    rises_observe(levels->families, walk->rises, link.link_class,
                  link.outward ? level : count - level, link.outward ? log_ratio : -log_ratio,
                  walk->stage);
  }
}

static bool is_inside(const Plane *plane, int i, int x) {
  int mu = plane->direction[i];
  return wrap(x - plane->window.low[mu], plane->family->extent[i]) < plane->window.width[mu];
}

/* The running sums of the weights of a link's levels. Only those count that leave u in the window:
 * below the top one u is the lower end. */
static void fill_odds(const Levels *levels, const Walker *walker, const Link *link, int move,
                      double *odds) {
  const Plane *plane = walker->plane;
  const int count = levels->families->levels;
  const double *log_rho = walker->weights->log_rho + plane->family->first_separation;
  const double *log_level = walker->weights->log_level + (int64_t)link->link_class * (count + 1);
  double slope = ((plane->family->length - 2 * link->k) * levels->log_t - log_rho[link->upper] +
                  log_rho[link->lower]) /
                 count;
  bool leaves = !is_inside(plane, move / 2, link->x);
  int first = leaves && move % 2 ? count : 0, last = leaves && move % 2 == 0 ? count - 1 : count;
  double largest = -INFINITY, sum = 0;
  for (int j = first; j <= last; j++) {
    odds[j] = slope * j + log_level[link->outward ? j : count - j];
    largest = odds[j] > largest ? odds[j] : largest;
  }
  const double negligible = -45;
  for (int j = 0; j <= count; j++) {
    if (j >= first && j <= last && odds[j] - largest > negligible)
      sum += odds[j] == largest ? 1 : maths_exp(levels->families->maths, odds[j] - largest);
    odds[j] = sum;
  }
}

/* Moves u to the other end of the link, and flips its ladder. */
static void cross(const Walker *walker, const Link *link, int move, Site *site) {
  const Plane *plane = walker->plane;
  const Family *family = plane->family;
  Walk *walk = walker->walk;
  const int i = move / 2, down = move % 2, k = down ? family->length - link->k : link->k;
  walker_flip(walker, plane->source, link->ladder, k);
  walk->area += family->length - 2 * k;
  if ((down ? link->x : site->x[i]) == 0)
    walk->lines->sector ^= plane->wrapping[i];
  walk->lines->u[plane->direction[i]] = site->x[i] = link->x;
  site->gap[i] = link->gap;
  site->distance[i] = torus_distance(link->gap, family->ring[i]);
  site->separation = down ? link->lower : link->upper;
}

void level_walk(const Levels *levels, Walker *walker) {
  const Plane *plane = walker->plane;
  const int count = levels->families->levels;
  Walk *walk = walker->walk;
  Lines *lines = walk->lines;
  double *visits = walk->visits + plane->family->first_separation;
  Site site = site_of(plane, lines);
  Link links[MAX_MOVES];
  unsigned known = 0; /* the moves whose links and odds are up to date */
  do {
    uint64_t word = next_word(&walker->supply, walker->steps--);
    int move = lines->level ? move_between_levels(plane, lines)
                            : random_below(&word, 2 * plane->family->across);
    visits[site.separation] += lines->level == 0;
    const Link *link = &links[move];
    double *odds = levels->odds + (ptrdiff_t)move * (count + 1);
    if (!(known >> move & 1)) {
      links[move] = link_of(walker, &site, move);
      if (link->open)
        fill_odds(levels, walker, link, move, odds);
      known |= 1U << move;
    }
    if (!link->open)
      continue;

    double drawn = random_uniform(word) * odds[count];
    int from = move % 2 ? count : lines->level, to = 0;
    for (int j = 0; j < count; j++)
      to += odds[j] <= drawn;
    walk->taken += to != from;
    if ((to == count) != (from == count)) {
      cross(walker, link, move, &site);
      known = 0;
    }
    lines->level = to == count ? 0 : to;
    lines->link = lines->level ? plane->direction[move / 2] : 0;
  } while (walker->steps > 0 && !lines_in_vacuum(lines));
}
