#include "z2surf/results/catalogue.h"

#include "z2surf/base/memory.h"

const Result *const all_results[] = {
#define RESULT(name) &name##_result,
#include "z2surf/catalogue.def"
    NULL};

_Static_assert(sizeof all_results + sizeof(void *) <= sizeof((Affected *)0)->keys,
               "too many results");

static bool belongs(const Result *result, const Evidence *evidence) {
  const Place *place = &evidence->place;
  Scope widest = place->axis > 0 ? SCOPE_AXIS : place->number > 0 ? SCOPE_FAMILY : SCOPE_RUN;
  return result->scope >= widest && result_applies(result, evidence->model);
}

static void add_finding(Findings *findings, Evidence *evidence, const Result *result) {
  findings->items = reallocate(findings->items, (size_t)findings->count + 1, sizeof(Finding));
  Finding *finding = &findings->items[findings->count++];
  int count = result_count(result, evidence->model, &evidence->place);
  *finding =
      (Finding){result, evidence->place, count, allocate((size_t)count, sizeof(Estimate)), NULL};
  (result->compute ? result->compute : result_from_block)(evidence, finding);
}

Findings findings_create(Evidence *evidence, Diagnostics *explanations) {
  Findings findings = {0};
  Place place = place_first(evidence->model);
  do {
    evidence_move(evidence, place);
    int first = findings.count;
    for (const Result *const *result = all_results; *result; result++)
      if (belongs(*result, evidence))
        add_finding(&findings, evidence, *result);
    for (int i = first; explanations && i < findings.count; i++)
      if (findings.items[i].result->explain)
        findings.items[i].result->explain(evidence, &findings, explanations);
  } while (place_next(evidence->model, &place));
  evidence_move(evidence, place_first(evidence->model));
  return findings;
}

Findings findings_of_one(Evidence *evidence, const Result *result) {
  Findings findings = {0};
  add_finding(&findings, evidence, result);
  return findings;
}

static void list_key(Affected *affected, const char *key, bool possible, bool hit) {
  if (possible && hit)
    affected->keys[affected->count++] = key;
  affected->all = affected->all && (hit || !possible);
}

Affected diagnostic_keys(const Diagnostic *diagnostic, const Model *model) {
  Affected affected = {.all = true};
  for (const Result *const *result = all_results; *result; result++)
    list_key(&affected, (*result)->key, result_applies(*result, model),
             diagnostic_affects(diagnostic, *result));
  unsigned places = 0, everywhere = TOPIC_SURFACE | TOPIC_LINES;
  for (Place place = place_first(model); place_next(model, &place);)
    places |= topics_at(&place, 0);
  list_key(&affected, "other_axes", places & TOPIC_OTHER_AXES,
           diagnostic->topics & (everywhere | TOPIC_OTHER_AXES));
  list_key(&affected, "other_lines", places & TOPIC_OTHER_LINES,
           diagnostic->topics & (everywhere | TOPIC_OTHER_LINES));
  return affected;
}
