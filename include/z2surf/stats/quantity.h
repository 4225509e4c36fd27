/* A value with its fluctuation, from which the Gamma-method gives its error. Primary ones come from
 * a Sample; all others are derived by quantity_depend(), the one rule by which errors propagate. */
#pragma once

#include "z2surf/stats/gamma.h"

typedef struct {
  const Ensemble *ensemble;
  bool known; /* if not, the value and the fluctuation mean nothing */
  double value;
  double *fluctuation; /* by bin, as gamma.h defines it */
} Quantity;

/* A value that does not fluctuate yet. The ensemble must outlive it. */
Quantity quantity_create(const Ensemble *ensemble, double value);
void quantity_destroy(Quantity *quantity);

/* Says that the value has this derivative by another quantity. It is unknown if that is. */
void quantity_depend(Quantity *quantity, double derivative, const Quantity *on);

/* Adds `factor` times another to the value, and depends on it accordingly. */
void quantity_add(Quantity *quantity, double factor, const Quantity *other);

/* Its estimate. It destroys the quantity. */
Estimate quantity_finish(Quantity *quantity);

/* The estimate of a - b. */
Estimate quantity_difference(const Quantity *a, const Quantity *b);

/* A list that owns its quantities. */
typedef struct {
  int count;
  Quantity *at;
} Quantities;

void quantities_destroy(Quantities *list);
