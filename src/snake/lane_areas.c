#include "lane_areas.h"

COUNTS_BITS static int64_t count_in_lanes(const LaneRungs *rungs, const Lanes *lanes) {
  int64_t count = 0;
  const LaneRungs own = *rungs;
  for (int w = 0; w < LANE_WORDS; w++) {
    uint64_t wanted = lanes->word[w], sheet = own.sheet ? own.sheet->word[w] : 0;
    for (int layer = 0; wanted && own.other && layer < own.layers; layer++)
      count += bits_count((own.one[layer].word[w] ^ own.other[layer].word[w] ^ sheet) & wanted);
    for (int layer = 0; wanted && !own.other && layer < own.layers; layer++)
      count += bits_count((own.one[layer].word[w] ^ sheet) & wanted);
  }
  return count;
}

/* All planes at one place. A plaquette between two layers of spins is counted with the lower. */
static int64_t count_at(const LaneSweeper *sweeper, const LaneField *field, int bank, int32_t place,
                        const Lanes *lanes) {
  const Slab *slab = &field->slab;
  int64_t count = 0;
  for (int plane = 0; plane < (slab->components > 1 ? MAX_PLANES : 2); plane++) {
    LaneRungs rungs =
        slab->components > 1
            ? (LaneRungs){slab_column(slab, lane_field_bank(field, bank), plane, place), NULL, NULL,
                          slab->layers}
            : lane_sweep_ladder(sweeper, field, bank, plane, place);
    count += count_in_lanes(&rungs, lanes);
  }
  if (slab->components > 1)
    return count;
  const Lanes *spins = slab_column(slab, lane_field_bank(field, bank), 0, place);
  const Lanes *top = spins + slab->layers - 1;
  return count + count_in_lanes(&(LaneRungs){spins, spins + 1, NULL, slab->layers - 1}, lanes) +
         count_in_lanes(&(LaneRungs){top, slab->ranks > 1 ? top + 1 : spins, NULL, 1}, lanes);
}

/* A sample is enough to show a drift: every second place along each axis, in 64 lanes. */
static int64_t count_strings(const LaneSweeper *sweeper, const LaneField *field, const Patch *patch,
                             int64_t *columns) {
  const Lanes sample = {{[LANE_WORDS - 1] = UINT64_MAX}};
  int64_t count = 0;
  int x[MAX_ACROSS];
  for (x[0] = patch->low[0]; x[0] < patch->high[0]; x[0] += 2)
    for (x[1] = patch->low[1]; x[1] < patch->high[1]; x[1] += 2)
      for (x[2] = patch->low[2]; x[2] < patch->high[2]; x[2] += 2) {
        count += count_at(sweeper, field, 0, slab_place(&field->slab, x), &sample);
        *columns += LANES / LANE_WORDS;
      }
  return count;
}

void lane_areas_count(const LaneSweeper *sweeper, const LaneField *field, int64_t round,
                      MPI_Comm comm, SnakeRound *last) {
  /* A vacuum's few lanes would cost a pass through the memory of all. So on a large lattice the
   * rounds take turns in looking at an eighth of it. */
  const Slab *slab = &field->slab;
  const int parts = last->patches->count > 2 && slab->places >= 1024 ? 8 : 1;
  int64_t part = round % parts, first = slab->places * part / parts;
  int64_t end = slab->places * (part + 1) / parts, counts[1 + (1 << MAX_ACROSS)] = {0};
  const Patch *strings = &last->patches->at[last->patches->strings];
  int64_t columns = 0;
  counts[0] = count_strings(sweeper, field, strings, &columns);
  for (int v = 0; v < last->vacua.count; v++) {
    const Station *station = &last->stations->at[last->vacua.terms[v].station];
    for (int bank = station->first_lane / LANES;
         bank * LANES < station->first_lane + station->lanes; bank++) {
      Lanes lanes = station_lanes(station, bank);
      for (int64_t place = first; place < end; place++)
        counts[1 + v] += count_at(sweeper, field, bank, (int32_t)place, &lanes);
    }
  }
  MPI_Reduce(slab->rank == 0 ? MPI_IN_PLACE : counts, slab->rank == 0 ? counts : NULL,
             1 + last->vacua.count, MPI_INT64_T, MPI_SUM, 0, comm);
  int64_t at_place =
      (int64_t)last->stations->family.length * (slab->components > 1 ? MAX_PLANES : 3);
  last->area = counts[0];
  last->plaquettes = columns * at_place;
  for (int v = 0; v < last->vacua.count; v++)
    last->vacuum_area[v] = (double)counts[1 + v] * parts /
                           ((double)(slab->places * at_place) *
                            last->stations->at[last->vacua.terms[v].station].lanes);
}
