/* The snake's estimators. Each link gives a difference of ln Z between two stations, and ln Z
 * itself follows from all of them by weighted least squares, with Z = 1 in the vacuum. */
#pragma once

#include "z2surf/estimators/evidence.h"
#include "z2surf/snake/stations.h"

/* The weight of a link in that fit: about its inverse variance, from the lanes of its ends. Any
 * weights would give right results. */
double network_weight(const Stations *stations, const Link *link);

/* The stations of the evidence's model. */
const Stations *network_stations(Evidence *evidence);

/* As correlator_logs(). */
Quantities network_logs(Evidence *evidence, Ray ray, int axis);

/* The occupied fraction in the vacuum: the mean over its stations, each with its Z. */
Quantity network_vacuum_area(Evidence *evidence);

/* The share of a row of the first axis that its outermost stations have, if its tail is cut off;
 * else 0. */
double network_row_edge(Evidence *evidence, int y);
