/* C(y): G summed over all separations with the distance y along an axis. */
#include "shared.h"

static void compute(Evidence *evidence, Finding *finding) {
  const Decay *decay = correlator_decay(evidence);
  for (int y = 0; decay && y < finding->count; y++)
    finding->entries[y] = quantity_difference(&decay->logs.at[y], correlator_log_norm(evidence));
}

const Result slices_result = {.key = "C",
                              .label = "C(y)",
                              .scope = SCOPE_AXIS,
                              .topics = TOPIC_LINES | TOPIC_LINES_VACUUM | TOPIC_SLICES,
                              .count = count_distances,
                              .index_key = "y",
                              .logarithmic = true,
                              .compute = compute,
                              .kin = TOPIC_SLICES,
                              .is_covered = covers_rows,
                              .obstacle = needs_whole_plane,
                              .distance = distance_at};
