/* The static potential V(r) = -ln G(r) / L. */
#include "shared.h"

static Stencil stencil(int r) {
  return (Stencil){2, {r, 0}, {1, -1}};
}

static void compute(Evidence *evidence, Finding *finding) {
  compute_stencils(evidence, finding, 1, stencil);
  Stencil origin = stencil(0);
  finding->entries[0] = stencil_estimate(evidence, &origin);
}

const Result potential_result = {.key = "potential",
                                 .label = "potential V(r)",
                                 STENCIL_MEMBERS,
                                 .topics = TOPIC_LINES | TOPIC_LINES_VACUUM | TOPIC_POINTS,
                                 .count = count_distances,
                                 .compute = compute,
                                 .obstacle = needs_distance,
                                 .distance = distance_at};
