#include "z2surf/stats/quantity.h"

#include <stdlib.h>

#include "z2surf/base/memory.h"

Quantity quantity_create(const Ensemble *ensemble, double value) {
  return (Quantity){ensemble, true, value, allocate((size_t)ensemble->bins, sizeof(double))};
}

void quantity_destroy(Quantity *quantity) {
  free(quantity->fluctuation);
  *quantity = (Quantity){0};
}

void quantity_depend(Quantity *quantity, double derivative, const Quantity *on) {
  quantity->known = quantity->known && on->known;
  for (int64_t i = 0; quantity->known && i < quantity->ensemble->bins; i++)
    quantity->fluctuation[i] += derivative * on->fluctuation[i];
}

void quantity_add(Quantity *quantity, double factor, const Quantity *other) {
  quantity_depend(quantity, factor, other);
  quantity->value += factor * other->value;
}

Estimate quantity_finish(Quantity *quantity) {
  Estimate estimate = {0};
  if (quantity->known)
    estimate = gamma_estimate(quantity->ensemble, quantity->value, quantity->fluctuation);
  quantity_destroy(quantity);
  return estimate;
}

Estimate quantity_difference(const Quantity *a, const Quantity *b) {
  if (!a->known || !b->known)
    return (Estimate){0};
  Quantity difference = quantity_create(a->ensemble, 0);
  quantity_add(&difference, 1, a);
  quantity_add(&difference, -1, b);
  return quantity_finish(&difference);
}

void quantities_destroy(Quantities *list) {
  for (int i = 0; i < list->count; i++)
    quantity_destroy(&list->at[i]);
  free(list->at);
  *list = (Quantities){0};
}
