#include "atlas.h"

#include "z2surf/memory.h"

/* Fills the entries of one number, which stands for the site and the gap x. */
static void chart(Atlas *atlas, const Plane *plane, const int x[2]) {
  const int *extent = plane->family->extent, number = x[0] * extent[1] + x[1];
  Lines lines = {0};
  for (int i = 0; i < 2; i++)
    lines.u[plane->direction[i]] = x[i];
  Compass compass = {0};
  Position at = compass_start(&compass, plane, &lines);
  for (int index = 0; index < ATLAS_MOVES; index++) {
    const Move *move = &compass.moves[index];
    int to[2] = {x[0], x[1]};
    to[index / 2] = wrap(x[index / 2] + 1 - 2 * (index % 2), extent[index / 2]);
    unsigned change = (unsigned)(number ^ (to[0] * extent[1] + to[1]));
    atlas->site[number][index] =
        (SiteMove){(uint32_t)(at.site + move->ladder), change | move->wrapping << ATLAS_BITS};
    atlas->gap[number][index] = (GapMove){(uint32_t)(ATLAS_MOVES * at.separation + move->slot),
                                          (uint16_t)change, (uint16_t)at.separation};
  }
}

Atlas *atlas_create(const Plane *plane) {
  const int *extent = plane->family->extent;
  if (plane->source != IN_WORD || plane->family->across != 2 ||
      extent[0] * extent[1] > 1 << ATLAS_BITS)
    return NULL;
  size_t sites = (size_t)extent[0] * (size_t)extent[1];
  Atlas *atlas = allocate(1, sizeof *atlas);
  atlas->site = allocate_aligned(sites, sizeof *atlas->site);
  atlas->gap = allocate_aligned(sites, sizeof *atlas->gap);
  for (int first = 0; first < extent[0]; first++)
    for (int second = 0; second < extent[1]; second++)
      chart(atlas, plane, (int[]){first, second});
  return atlas;
}

void atlas_destroy(Atlas *atlas) {
  if (!atlas)
    return;
  free(atlas->site);
  free(atlas->gap);
  free(atlas);
}
