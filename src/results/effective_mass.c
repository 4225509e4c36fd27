/* The mass of the cosh that falls as C does from y to y + 1. */
#include "shared.h"

static void compute(Evidence *evidence, Finding *finding) {
  const Decay *decay = correlator_decay(evidence);
  for (int y = 0; decay && y < finding->count; y++)
    finding->entries[y] = decay_effective_mass(decay, y);
}

/* A missing C takes an effective mass with it, so this speaks for both. */
static void explain(Evidence *evidence, const Findings *findings, Diagnostics *diagnostics) {
  if (!correlator_decay(evidence))
    return;
  const Place *place = &evidence->place;
  const Finding *masses = findings_get(findings, &effective_mass_result, place);
  const Finding *slices = findings_get(findings, &slices_result, place);
  bool lacks_c =
      correlator_log_norm(evidence)->known && finding_known_count(slices) < slices->count;
  int unknown = masses->count - finding_known_count(masses);
  if (unknown > 0 && (lacks_c || correlator_plateau(evidence)->outcome != PLATEAU_FLAT))
    diagnostics_add(diagnostics, GRADE_NOTE, topics_at(place, TOPIC_SLICES),
                    "The effective mass%s is missing at %d of %d distances, where C(y) has %s "
                    "or does not fall.",
                    place_remark(place).text, unknown, masses->count,
                    model_is_snake(evidence->model) ? "no stations"
                                                    : "too few data for an estimate");
}

const Result effective_mass_result = {.key = "effective_mass",
                                      .label = "effective mass",
                                      .scope = SCOPE_AXIS,
                                      .topics = TOPIC_LINES | TOPIC_SLICES,
                                      .count = count_steps,
                                      .index_key = "y",
                                      .compute = compute,
                                      .explain = explain,
                                      .derived = true,
                                      .is_covered = covers_rows,
                                      .obstacle = needs_whole_plane,
                                      .distance = distance_beyond};
