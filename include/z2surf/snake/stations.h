/* The snake's stations: the separations at which its lanes hold the lines, and the links between
 * them, whose ratios give G. All of it follows from the model by rules that may never change.
 *
 * Line u is at the origin, and v at minus the separation. A lane never changes its wrapping sector,
 * so a separation x is taken on a torus of twice the size: L - x is the string that goes round the
 * other way, and L a wrapped vacuum. Call its weight Z(x). Then G and C are sums of Z over such
 * images, as in the worm's ensemble. Mirror images, and exchanges of equivalent axes, have one Z
 * and one station. */
#pragma once

#include "z2surf/bins/line_blocks.h"
#include "z2surf/cubes/lanes.h"

typedef struct {
  int x[MAX_ACROSS];     /* falling among equivalent axes */
  int axis, level;       /* above level 0, u is so many levels on its way up that axis */
  int first_lane, lanes; /* counted over all banks */
  double share;          /* of the lanes beyond the first that the focus asks for */
} Station;

/* Ladder 2 i leads from u up axis i, and ladder 2 i + 1 down. */
typedef struct {
  int station, ladder;
  int sign; /* the weight towards the other end is t^(sign (L0 - 2 k) / levels) */
} LinkEnd;

typedef struct {
  LinkEnd end[2]; /* the nearer, and the farther */
} Link;

typedef struct {
  Family family;
  SnakeChoice choice;
  int levels;
  int count; /* those of a site come in a row, level 0 first; the vacuum is station 0 */
  Station *at;
  int link_count;
  Link *links; /* those from a site to the next come in a row */
} Stations;

/* With more stations than the banks have lanes, only the count is right, and that up to a limit.
 * With no banks, it counts those that the focus, the rows and the witness need. */
Stations stations_create(const Model *model);
void stations_destroy(Stations *stations);

static inline int stations_lanes(const Stations *stations) {
  return stations->choice.banks * LANES;
}

/* The station at level 0 of a separation with no negative entry, or -1. */
int stations_find(const Stations *stations, const int x[MAX_ACROSS]);

/* Whether the focus is on rows, and not on the axis alone. */
static inline bool snake_focuses_on_rows(const SnakeChoice *choice) {
  return choice->rows[1] > 0 && choice->focus[0] >= choice->rows[0] &&
         choice->focus[1] <= choice->rows[1];
}

/* The sum of Z that gives one distance of a ray. */
typedef struct {
  int station;
  double factor;
  bool outermost; /* in a row whose tail is left out */
} Term;

typedef struct {
  int count; /* 0 if a station is missing that matters */
  Term *terms;
  int direct;     /* of a row: the first so many terms, which are not its image at L - y */
  bool continued; /* whether that image is missing, and is to follow from the decay */
} StationSum;

/* Whether a ray has a sum at all distances from `first` to `last`. */
bool stations_cover(const Stations *stations, Ray ray, int axis, int first, int last);

/* Release its terms with free(). */
StationSum stations_sum(const Stations *stations, Ray ray, int axis, int distance);
