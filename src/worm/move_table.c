#include "move_table.h"

#include "z2surf/base/memory.h"

/* Fills the entries of one number, which stands for the site and the gap x. */
static void tabulate(MoveTable *table, const Plane *plane, const int x[2]) {
  const int *extent = plane->family->extent, number = x[0] * extent[1] + x[1];
  Lines lines = {0};
  for (int i = 0; i < 2; i++)
    lines.u[plane->direction[i]] = x[i];
  Increments increments = {0};
  Position at = increments_start(&increments, plane, 2, &lines);
  for (int index = 0; index < TABLE_MOVES; index++) {
    const Move *move = &increments.moves[index];
    int to[2] = {x[0], x[1]};
    to[index / 2] = wrap(x[index / 2] + 1 - 2 * (index % 2), extent[index / 2]);
    unsigned change = (unsigned)(number ^ (to[0] * extent[1] + to[1]));
    table->site[number][index] =
        (SiteMove){(uint32_t)(at.site + move->ladder), change | move->wrapping << TABLE_BITS};
    table->gap[number][index] = (GapMove){(uint32_t)(TABLE_MOVES * at.separation + move->slot),
                                          (uint16_t)change, (uint16_t)at.separation};
  }
}

int64_t move_table_bytes(const Family *family, const Rungs *rungs) {
  int64_t sites = (int64_t)family->extent[0] * family->extent[1];
  bool possible =
      rungs->along_bits && rungs->words == 1 && family->across == 2 && sites <= 1 << TABLE_BITS;
  return possible ? sites * TABLE_MOVES * (int64_t)(sizeof(SiteMove) + sizeof(GapMove)) : 0;
}

MoveTable *move_table_create(const Plane *plane) {
  const int *extent = plane->family->extent;

  size_t sites = (size_t)extent[0] * (size_t)extent[1];
  MoveTable *table = allocate(1, sizeof *table);
  table->site = allocate_aligned(sites, sizeof *table->site);
  table->gap = allocate_aligned(sites, sizeof *table->gap);
  for (int first = 0; first < extent[0]; first++)
    for (int second = 0; second < extent[1]; second++)
      tabulate(table, plane, (int[]){first, second});
  return table;
}

void move_table_destroy(MoveTable *table) {
  if (!table)
    return;
  free(table->site);
  free(table->gap);
  free(table);
}
