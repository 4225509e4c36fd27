#include "z2surf/results/result.h"

#include <stdarg.h>
#include <stdlib.h>

const Finding *findings_get(const Findings *findings, const Result *result, const Place *place) {
  static const Finding none;
  int number = place && result->scope > SCOPE_RUN ? place->number : 0;
  int axis = place && result->scope == SCOPE_AXIS ? place->axis : 0;
  for (const Finding *item = findings->items; item < findings->items + findings->count; item++)
    if (item->result == result && item->place.number == number && item->place.axis == axis)
      return item;
  return &none;
}

void findings_destroy(Findings *findings) {
  for (int i = 0; i < findings->count; i++) {
    free(findings->items[i].entries);
    free(findings->items[i].detail);
  }
  free(findings->items);
  *findings = (Findings){0};
}

int finding_known_count(const Finding *finding) {
  int known = 0;
  for (int i = 0; i < finding->count; i++)
    known += finding->entries[i].known;
  return known;
}

Label label_of(const char *format, ...) {
  Label label;
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(label.text, sizeof label.text, format, arguments);
  va_end(arguments);
  return label;
}

bool result_applies(const Result *result, const Model *model) {
  return (result->scope == SCOPE_RUN || model_has_lines(model)) &&
         (!result->applies || result->applies(model));
}

int result_count(const Result *result, const Model *model, const Place *place) {
  return result->count ? result->count(model, place) : 1;
}

void result_rescale(const Result *result, const Model *model, double *offset, double *slope) {
  *offset = 0;
  *slope = 1;
  if (result->rescale)
    result->rescale(model, offset, slope);
}

Estimate result_rescaled(const Result *result, const Model *model, Quantity value) {
  double offset, slope;
  result_rescale(result, model, &offset, &slope);
  Quantity entry = value.known ? quantity_create(value.ensemble, offset) : (Quantity){0};
  quantity_add(&entry, slope, &value);
  quantity_destroy(&value);
  return quantity_finish(&entry);
}

void result_from_block(Evidence *evidence, Finding *finding) {
  for (int i = 0; i < finding->count; i++)
    finding->entries[i] = result_rescaled(finding->result, evidence->model,
                                          evidence_value(evidence, finding->result->block, i));
}
