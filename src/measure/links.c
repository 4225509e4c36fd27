/* The snake's links: the two means of ratios.h, each times the rounds. With the near end's
 * log_scale, which is ln c, their ratio is that of Z, also over replicas with different c. */
#include "z2surf/measure/measurement.h"

static void declare(const Model *model, Layout *layout) {
  if (!model_is_snake(model))
    return;
  Stations stations = stations_create(model);
  for (int end = 0; end < 2 && stations.link_count > 0; end++)
    layout_add(layout, (ColumnBlock){.name = column_name("links/%s", end ? "far" : "near"),
                                     .shape = {stations.link_count},
                                     .denominator = {"rounds"}});
  stations_destroy(&stations);
}

static void complete(const Round *round, Sums sums, Sums log_scales) {
  (void)log_scales;
  const Stations *stations = round->snake->stations;
  for (int link = 0; link < stations->link_count; link++)
    for (int side = 0; side < 2; side++) {
      const LinkEnd *end = &stations->links[link].end[side];
      double a_round = stations->at[end->station].lanes *
                       (double)patches_ladder_counts(round->snake->patches, end->ladder);
      sums[side][link] = ratios_sum(round->snake->ratios, round->ladder_counts, link, side,
                                    round->log_ratios[link]) /
                         a_round;
    }
}

static void scale(const Round *round, Sums log_scales) {
  for (int link = 0; link < round->snake->stations->link_count; link++)
    log_scales[0][link] = round->log_ratios[link];
}

const Measurement links_measurement = {.declare = declare, .complete = complete, .scale = scale};
