/* stations_deal_lanes(): each station gets one lane, and the rest go where they lower the error of
 * the focus most: in proportion to how much it depends on the station. */
#include <math.h>

#include "images.h"
#include "z2surf/base/elementary.h"

/* Of all lanes: those that are spread evenly, and those for the axis, which leads to the vacuum. */
static const double EVEN_SHARE = 0.15, AXIS_SHARE = 0.04;

/* The ends of the focus serve one link, and the others two. */
static const double END_SHARE = 0.7;

/* Beside the focus on the axis, and on the way across a row. */
static const double LESSER_SHARE = 0.25;

static bool add_image(void *context, const Image *image) {
  Stations *stations = context;
  const int *focus = stations->choice.focus;
  int station = stations_find(stations, image->x), y = image->x[0];
  if (station >= 0)
    stations->at[station].share += image->factor * portable_exp(-0.8 * image->fall) *
                                   (y == focus[0] || y == focus[1] ? END_SHARE : 1);
  return true;
}

static void set_shares(Stations *stations) {
  const SnakeChoice *choice = &stations->choice;
  bool rows = snake_focuses_on_rows(choice);
  for (int y = choice->focus[0]; y <= choice->focus[1]; y++)
    images_visit(stations, rows ? RAY_SLICES : RAY_AXIS, 0, y, add_image, stations);
  /* A level has the mean of its link's two sites, if the focus holds both. */
  for (Station *station = stations->at, *site = station; station < stations->at + stations->count;
       station++) {
    site = station->level == 0 ? station : site;
    int beyond[MAX_ACROSS] = {site->x[0], site->x[1], site->x[2]};
    beyond[station->axis]++;
    double next = station == site ? 0 : stations->at[stations_find(stations, beyond)].share;
    if (station != site && site->share > 0 && next > 0)
      station->share = (site->share + next) / 2 * (station->axis == 0 ? 1 : LESSER_SHARE);
  }
  double total = 0, largest = 0;
  for (int s = 0; s < stations->count; s++) {
    total += stations->at[s].share;
    largest = fmax(largest, stations->at[s].share);
  }
  double on_axis = rows ? AXIS_SHARE * total / (stations->levels * (choice->focus[0] + 1))
                        : LESSER_SHARE * largest;
  for (Station *station = stations->at; station < stations->at + stations->count; station++) {
    bool leads_there = station->x[1] + station->x[2] + station->axis == 0 &&
                       (station->x[0] < choice->focus[0] || !rows) && choice->focus[1] > 0;
    station->share = fmax(station->share, leads_there ? on_axis : 0) / total;
    station->share += EVEN_SHARE / stations->count;
  }
}

/* Gives out `scale` lanes for a whole share, but one at least, and returns their number. */
static int deal(Stations *stations, double scale) {
  int dealt = 0;
  for (Station *station = stations->at; station < stations->at + stations->count; station++)
    dealt += station->lanes = max_int(1, (int)(scale * station->share + 0.5));
  return dealt;
}

void stations_deal_lanes(Stations *stations) {
  set_shares(stations);
  int lanes = stations_lanes(stations);
  double low = 0, high = 2.0 * lanes;
  for (int halving = 0; halving < 30; halving++)
    *(deal(stations, (low + high) / 2) <= lanes ? &low : &high) = (low + high) / 2;
  int left = lanes - deal(stations, low), first = 0;
  /* What rounding has left goes to the stations that were next in line. */
  for (Station *station = stations->at; station < stations->at + stations->count; station++) {
    int more = min_int(left, max_int(0, (int)(high * station->share + 0.5) - station->lanes));
    station->lanes += more;
    left -= more;
    station->first_lane = first;
    first += station->lanes;
  }
}
