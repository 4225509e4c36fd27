/* Luscher's c(r) = r^3 (V(r + 1) - 2 V(r) + V(r - 1)) / 2. */
#include "shared.h"

static Stencil stencil(int r) {
  double cube = 0.5 * r * r * r;
  return (Stencil){3, {r, r - 1, r + 1}, {-2 * cube, cube, cube}};
}

static void compute(Evidence *evidence, Finding *finding) {
  compute_stencils(evidence, finding, 1, stencil);
}

const Result luscher_result = {.key = "luscher",
                               .label = "Luscher's c(r)",
                               STENCIL_MEMBERS,
                               .topics = TOPIC_LINES | TOPIC_POINTS,
                               .count = count_steps,
                               .compute = compute,
                               .obstacle = needs_distance,
                               .distance = distance_beyond};
