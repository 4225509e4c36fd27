/* The separations on the doubled torus that add up to a value of G or C. */
#pragma once

#include "z2surf/snake/stations.h"

/* A separation, how often it counts, and by how many e-folds it is guessed to weigh less than the
 * largest. */
typedef struct {
  int x[MAX_ACROSS];
  double factor, fall;
  bool mirrored, outermost; /* of a row: it lies in the row L - y; the next is beyond the tail */
} Image;

/* Returns whether to go on. */
typedef bool ImageVisitor(void *context, const Image *image);

/* Visits those within the tail, nearest first along each axis. Returns whether it got through. */
bool images_visit(const Stations *stations, Ray ray, int axis, int distance, ImageVisitor *visit,
                  void *context);

/* Whether a sum is wrong without it. G has larger errors than the energy, unless it is the focus.
 */
bool image_matters(const Stations *stations, Ray ray, int axis, const Image *image);

/* Sorts a separation into the order of its station. */
void separation_fold(const Family *family, int x[MAX_ACROSS]);
double separation_length(const int x[MAX_ACROSS]);

/* Gives each station its lanes. */
void stations_deal_lanes(Stations *stations);

void stations_sort(Stations *stations);

/* Of the sorted station with this separation, axis and level, or -1. */
int stations_index(const Stations *stations, Station wanted);
