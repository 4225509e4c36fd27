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

static json_t *with_logarithm(Writer *writer, json_t *object, Estimate logarithm) {
  with_estimate(writer, object, estimate_exp(logarithm));
  put(writer, object, "log_value", number(logarithm.known, logarithm.value));
  put(writer, object, "relative_error", number(logarithm.known, logarithm.error));
  return object;
}

static json_t *estimate_json(Writer *writer, Estimate estimate) {
  return estimate.known ? with_estimate(writer, json_object(), estimate) : json_null();
}

static json_t *by_distance(Writer *writer, const Estimate *estimates, int count,
                           json_t *(*fill)(Writer *, json_t *, Estimate)) {
  json_t *list = json_array();
  for (int y = 0; y < count; y++)
    append(writer, list,
           estimates[y].known ? fill(writer, json_pack("{s:i}", "y", y), estimates[y])
                              : json_null());
  return list;
}

static json_t *at_distance_json(Writer *writer, const AtDistance *entry, int r) {
  if (!entry->estimate.known)
    return json_null();
  json_t *object = with_estimate(writer, json_pack("{s:i}", "r", r), entry->estimate);
  json_t *causes = json_array();
  if (entry->spoilt & SPOILT_BY_LENGTH)
    append(writer, causes, json_string("L0"));
  if (entry->spoilt & SPOILT_BY_WIDTH)
    append(writer, causes, json_string("L"));
  put(writer, object, "spoilt_by", causes);
  return object;
}

static void put_potential(Writer *writer, json_t *object, const AxisResults *axis) {
  for (PotentialKind kind = 0; kind < POTENTIAL_KINDS; kind++) {
    json_t *list = json_array();
    for (int r = 0; r < potential_count(axis, kind); r++)
      append(writer, list, at_distance_json(writer, &axis->potential[kind][r], r));
    put(writer, object, result_key(RESULT_POTENTIAL + (int)kind), list);
  }
}

static json_t *with_axis(Writer *writer, json_t *object, const AxisResults *axis, bool automatic) {
  const Plateau *plateau = &axis->plateau;
  json_t *energy = estimate_json(writer, plateau->energy);
  if (plateau->energy.known) {
    put(writer, energy, "range", json_pack("[i,i]", plateau->range.first, plateau->range.last));
    put(writer, energy, "automatic", json_boolean(automatic));
  }
  put(writer, object, "axis", json_integer(axis->direction));
  put(writer, object, "C", by_distance(writer, axis->log_c, axis->count + 1, with_logarithm));
  put(writer, object, "effective_mass",
      by_distance(writer, axis->masses, axis->count, with_estimate));
  put(writer, object, "E0", energy);
  put(writer, object, "v0", estimate_json(writer, axis->amplitude));
  put_potential(writer, object, axis);
  return object;
}

static json_t *with_lines(Writer *writer, json_t *object, const LineResults *lines,
                          bool automatic) {
  json_t *points = json_array(), *others = json_array();
  for (int i = 0; i < lines->point_count; i++) {
    json_t *point = json_object();
    put(writer, point, "x", integers(writer, lines->points[i].x, lines->family.across));
    append(writer, points, with_logarithm(writer, point, lines->points[i].log_g));
  }
  for (int i = 1; i < lines->axis_count; i++)
    append(writer, others, with_axis(writer, json_object(), &lines->axes[i], automatic));
  put(writer, object, "G", points);
  with_axis(writer, object, &lines->axes[0], automatic);
  put(writer, object, "other_axes", others);
  return object;
}

static json_t *family_json(Writer *writer, const Family *family) {
  int across[MAX_ACROSS];
  for (int i = 0; i < family->across; i++)
    across[i] = family_across(family, family->direction, i);
  json_t *object = json_pack("{s:i,s:i}", "direction", family->direction, "length", family->length);
  put(writer, object, "across", integers(writer, across, family->across));
  return object;
}

static void put_correlators(Writer *writer, json_t *root, const Results *results, bool automatic) {
  if (results->family_count > 0) {
    with_lines(writer, root, &results->lines[0], automatic);
  } else {
    static const char *const keys[] = {"G", "axis", "C", "effective_mass", "E0", "v0"};
    for (size_t i = 0; i < sizeof keys / sizeof *keys; i++)
      put(writer, root, keys[i], json_null());
    for (int kind = 0; kind < POTENTIAL_KINDS; kind++)
      put(writer, root, result_key(RESULT_POTENTIAL + (int)kind), json_null());
    put(writer, root, "other_axes", json_array());
  }
  json_t *others = json_array();
  for (int f = 1; f < results->family_count; f++) {
    const LineResults *lines = &results->lines[f];
    append(writer, others,
           with_lines(writer, family_json(writer, &lines->family), lines, automatic));
  }
  put(writer, root, "other_lines", others);
}

static void put_vacuum(Writer *writer, json_t *root, const Geometry *geometry,
                       const VacuumResults *vacuum) {
  json_t *wrapping = json_null(), *twists = json_null();
  if (vacuum->has_sectors) {
    wrapping = json_array();
    twists = json_object();
    for (int n = 0; n <= vacuum->planes; n++)
      append(writer, wrapping, estimate_json(writer, vacuum->wrapping[n]));
    for (int twist = 1; twist < 1 << vacuum->planes; twist++)
      put(writer, twists, geometry_plane_names(geometry, (unsigned)twist, ",").text,
          estimate_json(writer, vacuum->twist[twist]));
  }

  put(writer, root, "R", wrapping);
  put(writer, root, "twist", twists);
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

static json_t *diagnostic_json(Writer *writer, const Diagnostic *diagnostic) {
  json_t *object = json_object(), *affects = json_array();
  for (int result = 0; result < RESULT_COUNT; result++)
    if (diagnostic->affects & RESULTS(result))
      append(writer, affects, json_string(result_key(result)));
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

static void put_diagnostics(Writer *writer, json_t *root, const Results *results) {
  json_t *acceptance = json_object(), *warnings = json_array(), *graded = json_array();
  for (int i = 0; i < ACCEPTANCE_COUNT; i++)
    put(writer, acceptance, acceptances[i].key, number(true, results->acceptance[i]));
  for (int i = 0; i < results->diagnostics.count; i++) {
    append(writer, warnings, sentence_json(results->diagnostics.items[i].text));
    append(writer, graded, diagnostic_json(writer, &results->diagnostics.items[i]));
  }
  put(writer, root, "acceptance", acceptance);
  put(writer, root, "round_trips",
      results->round_trips < 0 ? json_null() : json_integer(results->round_trips));
  put(writer, root, "warnings", warnings);
  put(writer, root, "diagnostics", graded);
}

void put_results(Writer *writer, json_t *root, const Settings *settings, const Results *results) {
  put(writer, root, "target", target_json(writer, settings, &results->target_status));
  for (int i = 0; i < OBSERVABLE_COUNT; i++)
    put(writer, root, observable_at(i, settings->model.beta).key,
        estimate_json(writer, results->scalars[i]));
  put_vacuum(writer, root, &settings->model.geometry, &results->vacuum);
  json_t *interface = estimate_json(writer, results->interface);
  if (results->interface.known)
    put(writer, interface, "plane", json_sprintf("0%d", settings->model.wrap));
  put(writer, root, "interface", interface);
  put_correlators(writer, root, results, settings->analysis.automatic_plateau);
  put_diagnostics(writer, root, results);
}
