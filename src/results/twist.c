/* The twist ratios. Entry i has twisted the planes of the mask i + 1. */
#include "shared.h"
#include "z2surf/estimators/sectors.h"

static int count(const Model *model, const Place *place) {
  (void)place;
  return (1 << geometry_planes(&model->geometry)) - 1;
}

static Label entry_name(const Model *model, int index) {
  return label_of("%s", geometry_plane_names(&model->geometry, (unsigned)index + 1, ",").text);
}

static void compute(Evidence *evidence, Finding *finding) {
  double values[MAX_SECTORS];
  for (int index = 0; index < finding->count; index++) {
    for (int sector = 0; sector < MAX_SECTORS; sector++)
      values[sector] = __builtin_parity((unsigned)(sector & (index + 1))) ? -1 : 1;
    finding->entries[index] = sectors_mean(sectors_of(evidence), values);
  }
}

static const char *obstacle(const Analysis *analysis, int index) {
  const Model *model = &analysis->model;
  if (needs_sector_changes(model))
    return needs_sector_changes(model);
  return ((unsigned)index + 1) & reachable_planes(model)
             ? NULL
             : "it is exactly 1, as those planes cannot wrap";
}

/* Of the 63 in D = 4, those of one plane. */
static bool is_shown(const Model *model, const Place *place, int index) {
  (void)place;
  return model->geometry.dimension == 3 || bits_count((uint64_t)index + 1) == 1;
}

const Result twist_result = {.key = "twist",
                             .label = "twist",
                             .topics = TOPIC_VACUUM | TOPIC_SECTORS,
                             .applies = has_sectors,
                             .count = count,
                             .entry_name = entry_name,
                             .block = "sector",
                             .compute = compute,
                             .noun = "a twist ratio",
                             .kin = TOPIC_SECTORS,
                             .obstacle = obstacle,
                             .is_shown = is_shown};
