#include "z2surf/estimators/evidence.h"

#include <stdlib.h>

#include "z2surf/base/memory.h"

Place place_first(const Model *model) {
  return (Place){.family = families_make(model).family[0]};
}

bool place_next(const Model *model, Place *place) {
  while (++place->axis < place->family.across)
    if (place->family.twin[place->axis] == place->axis)
      return true;
  Families families = families_make(model);
  if (++place->number >= families.count)
    return false;
  *place = (Place){families.family[place->number], place->number, 0};
  return true;
}

Evidence evidence_create(const Analysis *analysis, const Measured *measured) {
  Evidence evidence = {analysis, &analysis->model, measured,
                       .place = place_first(&analysis->model)};
  for (Table table = 0; table < TABLE_COUNT; table++)
    evidence.samples[table] = sample_create(&measured->series[table], analysis->s_tau);
  return evidence;
}

void evidence_destroy(Evidence *evidence) {
  evidence_move(evidence, evidence->place);
  free(evidence->shared);
  for (Table table = 0; table < TABLE_COUNT; table++)
    sample_destroy(&evidence->samples[table]);
}

void *evidence_shared(Evidence *evidence, void *(*create)(Evidence *), void (*destroy)(void *)) {
  for (int i = 0; i < evidence->shared_count; i++)
    if (evidence->shared[i].create == create)
      return evidence->shared[i].work;
  SharedWork shared = {create, destroy, create(evidence)};
  evidence->shared =
      reallocate(evidence->shared, (size_t)evidence->shared_count + 1, sizeof shared);
  evidence->shared[evidence->shared_count++] = shared;
  return shared.work;
}

void evidence_move(Evidence *evidence, Place place) {
  for (int i = 0; i < evidence->shared_count; i++)
    evidence->shared[i].destroy(evidence->shared[i].work);
  evidence->shared_count = 0;
  evidence->place = place;
}

const ColumnBlock *evidence_block(const Evidence *evidence, const char *name) {
  return layout_find(&evidence->measured->layout, name);
}

double evidence_sum(const Evidence *evidence, const char *name) {
  const ColumnBlock *block = evidence_block(evidence, name);
  return block ? sample_sum(&evidence->samples[block->table], block->first) : 0;
}

int64_t evidence_bins_with(const Evidence *evidence, const char *name) {
  const ColumnBlock *block = evidence_block(evidence, name);
  return block ? sample_bins_with(&evidence->samples[block->table], block->first) : 0;
}

bool evidence_supports(const Evidence *evidence, const char *name) {
  const ColumnBlock *block = evidence_block(evidence, name);
  return block && sample_supports(&evidence->samples[block->table], block->first);
}

bool evidence_is_rare(const Evidence *evidence, const char *name) {
  const double rare_events = 50;
  return evidence_sum(evidence, name) < rare_events ||
         sample_bins_are_few(&evidence->samples[evidence_block(evidence, name)->table],
                             evidence_bins_with(evidence, name));
}

Quantity evidence_value(const Evidence *evidence, const char *name, int index) {
  const ColumnBlock *block = evidence_block(evidence, name);
  if (!measured_has(evidence->measured, block) ||
      !evidence_supports(evidence, block->denominator.text))
    return (Quantity){0};
  return sample_column_ratio(&evidence->samples[block->table], block->first + index,
                             evidence_block(evidence, block->denominator.text)->first);
}
