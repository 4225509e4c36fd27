#include "json_results.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "z2surf/base/memory.h"

static json_t *number(bool known, double value) {
  return known && isfinite(value) ? json_real(value) : json_null();
}

static json_t *integers(Writer *writer, const int *values, int count) {
  json_t *list = json_array();
  for (int i = 0; i < count; i++)
    append(writer, list, json_integer(values[i]));
  return list;
}

static json_t *with_estimate(Writer *writer, json_t *object, Estimate estimate) {
  bool known = estimate.known;
  put(writer, object, "value", number(known, estimate.value));
  put(writer, object, "error", number(known, estimate.error));
  put(writer, object, "tau_int", number(known, estimate.tau_int));
  put(writer, object, "tau_int_error", number(known, estimate.tau_int_error));
  put(writer, object, "tau_int_resolved", known ? json_boolean(estimate.resolved) : json_null());
  return object;
}

static json_t *entry_json(Writer *writer, const Analysis *analysis, const Finding *finding,
                          int index) {
  const Result *result = finding->result;
  Estimate estimate = finding->entries[index];
  if (!estimate.known && !result->keeps_unknown)
    return json_null();
  json_t *object = json_object();
  if (result->scope == SCOPE_AXIS && result->index_key)
    put(writer, object, result->index_key, json_integer(index));
  with_estimate(writer, object, result->logarithmic ? estimate_exp(estimate) : estimate);
  if (result->logarithmic) {
    put(writer, object, "log_value", number(estimate.known, estimate.value));
    put(writer, object, "relative_error", number(estimate.known, estimate.error));
  }
  if (result->describe)
    writer->failed |=
        json_object_update_new(object, result->describe(analysis, finding, index)) != 0;
  return object;
}

/* The lists of the lines keep their length even if no entry is known. */
static json_t *finding_json(Writer *writer, const Analysis *analysis, const Finding *finding) {
  const Result *result = finding->result;
  if (!result || (result->scope == SCOPE_RUN && finding_known_count(finding) == 0))
    return json_null();
  if (!result->count)
    return entry_json(writer, analysis, finding, 0);
  json_t *entries = result->entry_name ? json_object() : json_array();
  for (int i = 0; i < finding->count; i++)
    if (result->entry_name)
      put(writer, entries, result->entry_name(&analysis->model, i).text,
          entry_json(writer, analysis, finding, i));
    else
      append(writer, entries, entry_json(writer, analysis, finding, i));
  return entries;
}

/* The results of one scope at a place. */
static void put_scope(Writer *writer, json_t *object, const Analysis *analysis,
                      const Findings *findings, const Place *place, Scope scope) {
  const Family *family = &place->family;
  if (scope == SCOPE_AXIS)
    put(writer, object, "axis",
        family->across ? json_integer(family_across(family, family->direction, place->axis))
                       : json_null());
  for (const Result *const *result = all_results; *result; result++)
    if ((*result)->scope == scope)
      put(writer, object, (*result)->key,
          finding_json(writer, analysis, findings_get(findings, *result, place)));
}

static json_t *family_json(Writer *writer, const Family *family) {
  int across[MAX_ACROSS];
  for (int i = 0; i < family->across; i++)
    across[i] = family_across(family, family->direction, i);
  json_t *object = json_pack("{s:i,s:i}", "direction", family->direction, "length", family->length);
  put(writer, object, "across", integers(writer, across, family->across));
  return object;
}

/* Returns the new member, which the object or list owns. */
static json_t *put_list(Writer *writer, json_t *object, const char *key) {
  put(writer, object, key, json_array());
  return json_object_get(object, key);
}

static json_t *append_object(Writer *writer, json_t *list, json_t *object) {
  append(writer, list, object);
  return json_array_get(list, json_array_size(list) - 1);
}

static void put_findings(Writer *writer, json_t *root, const Analysis *analysis,
                         const Findings *findings) {
  Place place = place_first(&analysis->model);
  for (Scope scope = SCOPE_RUN; scope <= SCOPE_AXIS; scope++)
    put_scope(writer, root, analysis, findings, &place, scope);
  json_t *axes = put_list(writer, root, "other_axes");
  json_t *families = put_list(writer, root, "other_lines");
  while (place_next(&analysis->model, &place)) {
    bool new_family = place.axis == 0;
    json_t *object = new_family
                         ? append_object(writer, families, family_json(writer, &place.family))
                         : append_object(writer, axes, json_object());
    for (Scope scope = new_family ? SCOPE_FAMILY : SCOPE_AXIS; scope <= SCOPE_AXIS; scope++)
      put_scope(writer, object, analysis, findings, &place, scope);
    axes = new_family ? put_list(writer, object, "other_axes") : axes;
  }
}

/* A sentence may quote a path that is not UTF-8, which JSON cannot hold. */
static json_t *sentence_json(const char *sentence) {
  json_t *string = json_string(sentence);
  if (string)
    return string;
  size_t size = strlen(sentence) + 1;
  char *plain = memcpy(allocate(size, 1), sentence, size);
  for (char *c = plain; *c; c++)
    if ((unsigned char)*c > 127)
      *c = '?';
  string = json_string(plain);
  free(plain);
  return string;
}

static json_t *diagnostic_json(Writer *writer, const Model *model, const Diagnostic *diagnostic) {
  json_t *object = json_object(), *affects = json_array();
  Affected affected = diagnostic_keys(diagnostic, model);
  for (int i = 0; i < affected.count; i++)
    append(writer, affects, json_string(affected.keys[i]));
  put(writer, object, "text", sentence_json(diagnostic->text));
  put(writer, object, "severity",
      json_string(diagnostic->grade == GRADE_NOTE ? "note" : "warning"));
  put(writer, object, "affects", affects);
  return object;
}

static json_t *target_json(Writer *writer, const Settings *settings, const TargetStatus *status) {
  if (!settings->target.text[0])
    return json_null();
  bool asked = settings->relative_error > 0;
  json_t *object = json_pack("{s:s}", "name", settings->target.text);
  with_estimate(writer, object, target_status_estimate(status));
  put(writer, object, "relative_error", number(true, status->relative_error));
  put(writer, object, "reached",
      asked ? json_boolean(status->verdict == TARGET_REACHED) : json_null());
  put(writer, object, "iterations_needed", number(true, ceil(status->iterations)));
  return object;
}

static void put_diagnostics(Writer *writer, json_t *root, const Model *model,
                            const Assessment *assessment) {
  json_t *acceptance = json_object(), *warnings = json_array(), *graded = json_array();
  for (int i = 0; i < ACCEPTANCE_COUNT; i++)
    put(writer, acceptance, acceptances[i].key, number(true, assessment->acceptance[i]));
  for (int i = 0; i < assessment->diagnostics.count; i++) {
    append(writer, warnings, sentence_json(assessment->diagnostics.items[i].text));
    append(writer, graded, diagnostic_json(writer, model, &assessment->diagnostics.items[i]));
  }
  put(writer, root, "acceptance", acceptance);
  put(writer, root, "round_trips",
      assessment->round_trips < 0 ? json_null() : json_integer(assessment->round_trips));
  put(writer, root, "warnings", warnings);
  put(writer, root, "diagnostics", graded);
}

void put_results(Writer *writer, json_t *root, const Settings *settings,
                 const Assessment *assessment) {
  Analysis analysis = settings_analysis(settings);
  put(writer, root, "target", target_json(writer, settings, &assessment->target));
  put_findings(writer, root, &analysis, &assessment->findings);
  put_diagnostics(writer, root, &settings->model, assessment);
}
