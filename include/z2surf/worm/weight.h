/* The weight rho of a separation, which changes the errors and never the results.
 *
 * It is kept as ln(rho), with rho(0) = 1: on wide planes rho leaves the range of a double. */
#pragma once

#include "z2surf/model/lines.h"

typedef struct {
  double *log_rho; /* by separation, over all families */
  /* rho there / rho here, [separation][axis][2]: for the step to a distance one larger on that
   * axis, then one smaller, both taken on the torus. It is infinite beyond the reach. Only for the
   * plain step. */
  double *ratio;
  /* Only for levels, [class of link][level from the inner end, 0 ... K]: ln of the level's weight
   * besides rho, which flattens the barrier. The ends have their site's share of one link. */
  double *log_level;
  Maths maths;
} Weights;

Weights weights_create(const Families *families);
void weights_destroy(Weights *weights);
int64_t weights_bytes(const Families *families);

/* Computes the tables from what has been learnt: for the plain step `profile`, which is ln(rho) by
 * shell and is read by the adaptive form alone; for levels `rises`. */
void weights_fill(Weights *weights, const Model *model, const Families *families,
                  const double *profile, const Rise *rises);

/* The ratios for the moves of u: along axis 0 of the family up, then down, then axis 1 ... */
void weights_of_moves(const Weights *weights, const Family *family, const Lines *lines,
                      double ratio[2 * MAX_ACROSS]);

/* t^(length - 2 k) for k = 0 ... length, to be freed. Values are held between e^-350 and e^350,
 * so that products with a ratio and their reciprocals stay finite; that changes no probability by
 * more than 1e-50. */
double *weights_of_ladders(Maths maths, double t, int length);
