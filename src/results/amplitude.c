/* |v0|: the overlap of a line with the closed string's ground state. */
#include "shared.h"

static void compute(Evidence *evidence, Finding *finding) {
  keep_plateau(evidence, finding);
  const Plateau *plateau = finding->detail;
  if (plateau->energy.known)
    *finding->entries = estimate_exp(
        plateau_log_amplitude(correlator_decay(evidence), plateau, correlator_log_norm(evidence)));
}

static const char *limit(const Finding *finding, double relative_error) {
  const Plateau *plateau = finding->detail;
  return limit_of_plateau(finding, plateau->amplitude_contamination, relative_error);
}

const Result amplitude_result = {.key = "v0",
                                 .label = "|v0|",
                                 .scope = SCOPE_AXIS,
                                 .topics = TOPIC_LINES | TOPIC_LINES_VACUUM | TOPIC_PLATEAU,
                                 .compute = compute,
                                 .derived = true,
                                 .is_covered = covers_plateau,
                                 .obstacle = needs_plateau,
                                 .limit = limit,
                                 .is_shown = is_shown_if_uncut};
