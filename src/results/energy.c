/* E0: the energy of the closed string, from the plateau of the effective mass. */
#include "shared.h"

static void compute(Evidence *evidence, Finding *finding) {
  keep_plateau(evidence, finding);
  *finding->entries = correlator_plateau(evidence)->energy;
}

static void warn_of_given_plateau(const Plateau *plateau, const char *where, unsigned topics,
                                  Diagnostics *diagnostics) {
  char mend[64] = "Choose a range where it is";
  if (plateau->better_start >= 0)
    (void)snprintf(mend, sizeof mend, "Start analysis.plateau at %d", plateau->better_start);
  diagnostics_add(diagnostics, GRADE_LASTING_WARNING, topics,
                  "The effective mass%s is not constant %s the given plateau %d:%d%s, so E0 and v0 "
                  "are biased. %s, or use \"auto\".",
                  where, plateau->outcome == PLATEAU_TILTED ? "on" : "beyond", plateau->range.first,
                  plateau->range.last, plateau->better_start >= 0 ? ", which starts too early" : "",
                  mend);
}

static void explain_plateau(const Analysis *analysis, const Plateau *plateau, const char *where,
                            unsigned topics, Diagnostics *diagnostics) {
  switch (plateau->outcome) {
  case PLATEAU_FOUND:
    break;
  case PLATEAU_CONTAMINATED:
    diagnostics_add(diagnostics, GRADE_NOTE, topics,
                    "The effective mass%s has not quite reached its plateau where its data end: "
                    "excited states may shift E0 by %.1g, which the errors of E0 and v0 include.",
                    where, plateau->contamination);
    break;
  case PLATEAU_TILTED:
  case PLATEAU_EARLY:
    warn_of_given_plateau(plateau, where, topics, diagnostics);
    break;
  case PLATEAU_UNMEASURED:
    diagnostics_add(diagnostics, analysis->automatic_plateau ? GRADE_NOTE : GRADE_WARNING, topics,
                    "There is no E0 or v0%s: %s.", where,
                    analysis->automatic_plateau
                        ? "a plateau needs three effective masses in a row"
                        : "the given plateau includes effective masses that were not measured; "
                          "shorten it, or use \"auto\"");
    break;
  case PLATEAU_FLAT:
    diagnostics_add(
        diagnostics, GRADE_NOTE, topics,
        "There is no E0 or v0%s, and no effective mass where C(y) does not fall: C has no "
        "plateau of exponential decay, as at or beyond the transition, or on a lattice "
        "narrower than the correlation length. 'z2surf check' advises on the extents.",
        where);
    break;
  case PLATEAU_ABSENT:
    diagnostics_add(
        diagnostics, GRADE_NOTE, topics,
        "There is no E0 or v0%s: the effective mass reaches no plateau. A wider lattice "
        "may show one.",
        where);
    break;
  }
}

/* It speaks for v0 too. That there is no string is said once. */
static void explain(Evidence *evidence, const Findings *findings, Diagnostics *diagnostics) {
  const Place *place = &evidence->place;
  const Plateau *plateau = correlator_plateau(evidence);
  const Plateau *first = findings_get(findings, &energy_result, NULL)->detail;
  bool said = (place->number > 0 || place->axis > 0) && plateau->outcome == PLATEAU_FLAT &&
              first->outcome == PLATEAU_FLAT;
  if (!said)
    explain_plateau(evidence->analysis, plateau, place_remark(place).text,
                    topics_at(place, TOPIC_PLATEAU), diagnostics);
}

static const char *limit(const Finding *finding, double relative_error) {
  const Plateau *plateau = finding->detail;
  return limit_of_plateau(finding, plateau->contamination / plateau->energy.value, relative_error);
}

static json_t *describe(const Analysis *analysis, const Finding *finding, int index) {
  (void)index;
  Range range = ((const Plateau *)finding->detail)->range;
  return json_pack("{s:[i,i], s:b}", "range", range.first, range.last, "automatic",
                   analysis->automatic_plateau);
}

static Label remark(const Finding *finding, int index) {
  (void)index;
  Range range = ((const Plateau *)finding->detail)->range;
  return label_of(", plateau %d:%d", range.first, range.last);
}

const Result energy_result = {.key = "E0",
                              .label = "E0",
                              .scope = SCOPE_AXIS,
                              .topics = TOPIC_LINES | TOPIC_PLATEAU,
                              .compute = compute,
                              .explain = explain,
                              .kin = TOPIC_PLATEAU,
                              .is_covered = covers_plateau,
                              .obstacle = needs_plateau,
                              .limit = limit,
                              .describe = describe,
                              .is_shown = is_shown_if_uncut,
                              .remark = remark};
