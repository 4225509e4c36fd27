/* Means over the wrapping sectors of the vacuum, with errors that allow for rare and stuck ones. */
#pragma once

#include "z2surf/estimators/evidence.h"

typedef struct Sectors Sectors;

typedef struct {
  int rough_count; /* of the means so far: those that rest on sectors seen in few bins, or none */
  unsigned slow_planes; /* those whose wrapping number changed too seldom to trust their errors */
  double doubt;         /* the largest error of the probability that one of those wraps */
} SectorHealth;

Sectors *sectors_of(Evidence *evidence);
SectorHealth sectors_health(const Sectors *sectors);

/* The mean of values[sector], which has two different values. It is not known unless the vacuum
 * was seen and the sector has changed. */
Estimate sectors_mean(Sectors *sectors, const double values[MAX_SECTORS]);

/* The values that count the sectors in which so many planes wrap. */
void sectors_with_planes(int wrapped, double values[MAX_SECTORS]);
