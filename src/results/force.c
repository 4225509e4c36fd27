/* The force V(r + 1) - V(r). */
#include "shared.h"

static Stencil stencil(int r) {
  return (Stencil){2, {r, r + 1}, {-1, 1}};
}

static void compute(Evidence *evidence, Finding *finding) {
  compute_stencils(evidence, finding, 0, stencil);
}

const Result force_result = {.key = "force",
                             .label = "force V(r+1) - V(r)",
                             STENCIL_MEMBERS,
                             .topics = TOPIC_LINES | TOPIC_POINTS,
                             .count = count_steps,
                             .compute = compute,
                             .distance = distance_beyond};
