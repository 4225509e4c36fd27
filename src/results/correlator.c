/* G at the origin, then on each axis, then on the diagonal, from 1 to half the extent. */
#include "shared.h"

/* The diagonal counts as one more axis. */
static int half_of(const Family *family, int axis) {
  int half = MAX_EXTENT;
  for (int i = 0; i < family->across; i++)
    half = i == axis || axis == family->across ? min_int(half, family->extent[i] / 2) : half;
  return half;
}

/* The entry of a distance from 1 on. */
static int entry_at(const Family *family, int axis, int distance) {
  for (int i = 0; i < axis; i++)
    distance += half_of(family, i);
  return distance;
}

static int count(const Model *model, const Place *place) {
  (void)model;
  return entry_at(&place->family, place->family.across + 1, 1);
}

/* Gives an entry's separation, and returns whether it lies within the reach. */
static bool locate(const Family *family, int index, int x[MAX_ACROSS]) {
  int axis = 0;
  for (; axis < family->across && index > half_of(family, axis); axis++)
    index -= half_of(family, axis);
  bool within = index <= half_of(family, axis);
  for (int i = 0; i < family->across; i++) {
    x[i] = i == axis || axis == family->across ? index : 0;
    within = within && x[i] <= family->far[i];
  }
  return within;
}

static void compute(Evidence *evidence, Finding *finding) {
  const Family *family = &evidence->place.family;
  const Quantity *norm = correlator_log_norm(evidence);
  if (norm->known)
    finding->entries[0] = gamma_exact(norm->ensemble, 0);
  for (int axis = 0; axis <= family->across; axis++) {
    bool diagonal = axis == family->across;
    Quantities logs =
        correlator_logs(evidence, diagonal ? RAY_DIAGONAL : RAY_AXIS, diagonal ? 0 : axis);
    for (int distance = 1; distance < logs.count; distance++)
      finding->entries[entry_at(family, axis, distance)] =
          quantity_difference(&logs.at[distance], norm);
    quantities_destroy(&logs);
  }
}

/* It speaks for all results of its family of lines. */
static void explain(Evidence *evidence, const Findings *findings, Diagnostics *diagnostics) {
  const Place *place = &evidence->place;
  const Finding *own = findings_get(findings, &correlator_result, place);
  int direction = place->family.direction, unknown = 0, x[MAX_ACROSS];
  Label where = direction ? label_of(" (lines along %d)", direction) : (Label){""};
  bool normalised = correlator_log_norm(evidence)->known;
  for (int i = 0; i < own->count; i++)
    unknown += !own->entries[i].known && locate(&place->family, i, x);
  if (normalised && unknown > 0)
    diagnostics_add(
        diagnostics, GRADE_NOTE, topics_at(place, TOPIC_POINTS),
        "G%s is missing at %d of %d separations, which have %s.", where.text, unknown, own->count,
        model_is_snake(evidence->model) ? "no stations" : "too few data for an estimate");
  if (!normalised && findings_get(findings, &theta_result, NULL)->entries->known)
    diagnostics_add(
        diagnostics, GRADE_NOTE, topics_at(place, TOPIC_LINES_VACUUM),
        "The lines along direction %d rarely returned to the vacuum, so they have no G, C "
        "or v0.%s",
        direction, direction == 0 ? " A1 spends all its time on these lines." : "");
  if (!family_is_cut(&place->family))
    return;
  Diagnostic *cut = diagnostics_add(
      diagnostics, GRADE_NOTE, topics_at(place, TOPIC_SLICES | TOPIC_PLATEAU),
      "weight.reach keeps the lines%s from a part of the plane, so there is no G beyond "
      "it, and no C(y), effective mass, E0 or v0.",
      where.text);
  if (place->number == 0)
    diagnostic_name(cut, &correlator_result);
}

/* One beyond any lattice if there is no such entry. */
static int distance(const Model *model, int index) {
  Place place = place_first(model);
  int x[MAX_ACROSS] = {0};
  return locate(&place.family, index, x) ? shell_of(x) : MAX_EXTENT;
}

static bool is_covered(const Analysis *analysis, const Stations *stations, int index) {
  int x[MAX_ACROSS] = {0}, r = distance(&analysis->model, index), axis = 0;
  locate(&stations->family, index, x);
  while (x[axis] == 0 && axis + 1 < MAX_ACROSS)
    axis++;
  return stations_cover(stations, x[0] && x[1] ? RAY_DIAGONAL : RAY_AXIS, axis, r, r);
}

static json_t *describe(const Analysis *analysis, const Finding *finding, int index) {
  (void)analysis;
  int x[MAX_ACROSS] = {0};
  locate(&finding->place.family, index, x);
  return json_pack(finding->place.family.across == 2 ? "{s:[i,i]}" : "{s:[i,i,i]}", "x", x[0], x[1],
                   x[2]);
}

static int entry_in_table(const Place *place, int column, int row) {
  int axis = column ? place->family.across : place->axis;
  if (row > half_of(&place->family, axis))
    return -1;
  return row > 0 ? entry_at(&place->family, axis, row) : 0;
}

const Result correlator_result = {.key = "G",
                                  .label = "G",
                                  .scope = SCOPE_FAMILY,
                                  .topics = TOPIC_LINES | TOPIC_LINES_VACUUM | TOPIC_POINTS,
                                  .count = count,
                                  .index_key = "y",
                                  .logarithmic = true,
                                  .keeps_unknown = true,
                                  .compute = compute,
                                  .explain = explain,
                                  .kin = TOPIC_POINTS,
                                  .is_covered = is_covered,
                                  .obstacle = needs_distance,
                                  .distance = distance,
                                  .describe = describe,
                                  .headings = {"G on the axis", "G on the diagonal"},
                                  .entry_in_table = entry_in_table};
