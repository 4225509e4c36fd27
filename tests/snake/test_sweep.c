/* lane_sweep() against a scalar Metropolis on plaquettes, which knows no spins, sheets or tables.
 */
#include <math.h>

#include "../cubes/plain_lanes.h"
#include "z2surf/model/plaquette.h"
#include "z2surf/snake/choice.h"
#include "z2surf/snake/lane_sweep.h"

typedef struct {
  int x[MAX_DIMENSION];
} Site;

/* One bank. */
typedef struct {
  const Model *model;
  const Station *stations[LANES];
  size_t size;
  uint8_t (*n)[LANES]; /* by site and plane */
} Plain;

static uint8_t *plaquette(const Plain *plain, Site site, int mu, int nu) {
  const Geometry *geometry = &plain->model->geometry;
  int index = 0;
  for (int d = 0; d < geometry->dimension; d++)
    index =
        index * geometry->extent[d] + (site.x[d] + 2 * geometry->extent[d]) % geometry->extent[d];
  int low = min_int(mu, nu), high = max_int(mu, nu);
  return plain->n[index * MAX_PLANES + (low == 0 ? high - 1 : low + high)];
}

static Site moved(Site site, int mu, int step) {
  site.x[mu] += step;
  return site;
}

static Site site_of(const Slab *slab, int z, int32_t place) {
  return (Site){{z, place / slab->extent[2] / slab->extent[1],
                 place / slab->extent[2] % slab->extent[1], place % slab->extent[2]}};
}

static Plain read_bank(const Model *model, const Stations *stations, const LaneSweeper *sweeper,
                       const LaneField *field, int bank) {
  const Slab *slab = &field->slab;
  const int dimension = model->geometry.dimension;
  Plain plain = {model, .size = (size_t)geometry_sites(&model->geometry) * MAX_PLANES * LANES};
  plain.n = allocate(plain.size, 1);
  for (const Station *station = stations->at; station < stations->at + stations->count; station++)
    for (int lane = station->first_lane; lane < station->first_lane + station->lanes; lane++)
      if (lane / LANES == bank)
        plain.stations[lane % LANES] = station;
  for (int32_t place = 0; place < slab->places; place++)
    for (int mu = 0; mu < dimension; mu++)
      for (int nu = mu + 1; nu < dimension; nu++)
        for (int z = 0; z < slab->layers; z++) {
          const Lanes *own =
              slab_column(slab, lane_field_bank(field, bank),
                          dimension == 4 && mu ? spatial_component(mu - 1, nu - 1) : 0, place);
          LaneRungs rungs = lane_sweep_ladder(sweeper, field, bank, nu - 1, place);
          if (mu > 0)
            rungs = (LaneRungs){
                own, NULL, dimension == 3 ? own + (z + slab->layers - 1) % slab->layers : NULL, 0};
          uint8_t *n = plaquette(&plain, site_of(slab, z, place), mu, nu);
          for (int lane = 0; lane < LANES; lane++)
            n[lane] = rung_word(&rungs, z, lane / 64) >> lane % 64 & 1;
        }
  return plain;
}

static void assert_ends_on_the_lines(const Plain *plain, const Slab *slab, Site site, int mu) {
  const int dimension = plain->model->geometry.dimension;
  uint8_t odd[LANES] = {0};
  for (int nu = 0; nu < dimension; nu++)
    for (int step = -1; step <= 0 && nu != mu; step++) {
      const uint8_t *n = plaquette(plain, moved(site, nu, step), mu, nu);
      for (int lane = 0; lane < LANES; lane++)
        odd[lane] ^= n[lane];
    }
  int32_t place = slab_place(slab, site.x + 1);
  for (int lane = 0; lane < LANES && mu == 0; lane++) {
    ASSUME(plain->stations[lane]);
    const int *x = plain->stations[lane]->x;
    odd[lane] ^= (place == 0) ^ (place == slab_place(slab, (int[]){-x[0], -x[1], -x[2]}));
  }
  assert_memory_equal(odd, (uint8_t[LANES]){0}, LANES);
}

/* Twelve of each 16 bits that random_words() would give. */
static int offset_number(const Stream *stream, int64_t number) {
  int word = (int)(number / 4 % RANDOM_BLOCK);
  uint64_t words[2];
  stream_draw(stream, (uint32_t)(number / 64 * 8 + word % 8), 0, words);
  return (int)(words[word / 8] >> number % 4 * 16) & (RING_SIZE - 1);
}

static void flip_cube(const Plain *plain, Site site, const int mu[3], const Ring *ring,
                      const Stream *stream, int64_t number) {
  int offset = offset_number(stream, number);
  uint64_t words[2];
  stream_draw(stream, (uint32_t)(number / 8), 1 + (unsigned)(number % 8), words);
  if (ring_is_leftover((unsigned)offset))
    offset = ring_deeper_offset(words[0]);
  uint8_t *faces[6];
  for (int i = 0; i < 6; i++)
    faces[i] =
        plaquette(plain, moved(site, mu[i / 2], i % 2), mu[(i / 2 + 1) % 3], mu[(i / 2 + 2) % 3]);
  for (int lane = 0; lane < LANES; lane++) {
    int occupied = 0;
    for (int i = 0; i < 6; i++)
      occupied += faces[i][lane];
    bool flips = plain_flips(occupied, ring_value(ring, offset, lane));
    for (int i = 0; i < 6; i++)
      faces[i][lane] ^= flips;
  }
}

/* A rung at the level s weighs t^(n + s (1 - 2n)): a mixture of t^n, and with a mask t^(1 - n). */
static uint64_t mask_chance(double t, long double s, int n) {
  long double plain = powl(t, n), masked = powl(t, 1 - n), both = powl(t, n + s * (1 - 2 * n));
  long double other = powl(t, 1 - n - s * (1 - 2 * n));
  long double share = (both * masked - other * plain) / (masked * masked - plain * plain);
  return (uint64_t)ldexpl(share * masked / both, 64);
}

/* Draws the masks, by layer and lane. */
static uint8_t *draw_masks(const Plain *plain, Seed seed, int64_t step, int purpose) {
  const Model *model = plain->model;
  uint8_t *fair = ring_of_fair_bits(), *masks = allocate((size_t)model->geometry.extent[0], LANES);
  for (int lane = 0; lane < LANES; lane++) {
    const Station *station = plain->stations[lane];
    ASSUME(station);
    Stream stream = stream_make(seed, step, purpose + station->axis);
    uint64_t chances[2];
    for (int n = 0; n < 2 && station->level > 0; n++)
      chances[n] = mask_chance(tanh(model->beta), (long double)station->level / model->levels, n);
    for (int z = 0; z < model->geometry.extent[0] && station->level > 0; z++) {
      uint64_t chance = chances[plaquette(plain, (Site){{z}}, 0, 1 + station->axis)[lane]],
               words[2];
      int j = 0;
      while (j < MASK_DIGITS && !byte_bit(fair, offset_number(&stream, z * MASK_DIGITS + j), lane))
        j++;
      stream_draw(&stream, (uint32_t)(z * LANES + lane), 1, words);
      masks[z * LANES + lane] =
          j < MASK_DIGITS ? chance >> (63 - j) & 1 : words[0] < chance << MASK_DIGITS;
    }
  }
  free(fair);
  return masks;
}

static void apply_masks(const Plain *plain, const uint8_t *masks) {
  for (int z = 0; z < plain->model->geometry.extent[0]; z++)
    for (int lane = 0; lane < LANES; lane++)
      plaquette(plain, (Site){{z}}, 0, 1 + plain->stations[lane]->axis)[lane] ^=
          masks[z * LANES + lane];
}

static void flip_layer(const Plain *plain, const Patch *patch, int z, const int mu[3],
                       const Ring *ring, Stream stream) {
  const int64_t tile = 64, count = patch_columns(patch);
  int64_t c = 0;
  for (int a = patch->low[0]; a < patch->high[0]; a++)
    for (int b = patch->low[1]; b < patch->high[1]; b++)
      for (int d = patch->low[2]; d < patch->high[2]; d++, c++) {
        int64_t first = c / tile * tile;
        flip_cube(plain, (Site){{z, a, b, d}}, mu, ring, &stream,
                  first * plain->model->geometry.extent[0] + z * min_int64(tile, count - first) +
                      c - first);
      }
}

static void sweep_plainly(const Plain *plain, int bank, const Patch *patch, bool whole, Seed seed,
                          int64_t step) {
  static const int kinds[4][3] = {{1, 2, 3}, {0, 1, 2}, {0, 1, 3}, {0, 2, 3}};
  const int length = plain->model->geometry.extent[0], purpose = PURPOSE_SNAKE + 16 * bank;
  bool four = plain->model->geometry.dimension == 4;
  Ring *ring = ring_of_cubes(plaquette_weight(plain->model), whole);
  uint8_t *masks = draw_masks(plain, seed, step, purpose + 4);
  apply_masks(plain, masks);
  for (int kind = 0; kind < (four ? 4 : 1); kind++)
    for (int turn = 0; turn < 3; turn++)
      for (int z = 0; z < length; z++)
        if (turn == (z == length - 1 ? 2 : z % 2))
          flip_layer(plain, patch, z, kinds[four ? kind : 1], ring,
                     stream_make(seed, step, purpose + kind));
  apply_masks(plain, masks);
  free(masks);
  free(ring);
}

static void assert_sweeps(Geometry geometry, int levels, int banks, GeneratorKind generator) {
  Model model = {.geometry = geometry,
                 .beta = geometry.dimension == 3 ? 0.7 : 0.42,
                 .algorithm = ALGORITHM_SNAKE,
                 .levels = levels,
                 .snake = {.banks = banks}};
  snake_choose(&model, &(Aim){AIM_ROWS, 0, 1, 0}, &(Given){.banks = true, .levels = true});
  Stations stations = stations_create(&model);
  assert_true(stations.count <= stations_lanes(&stations));
  Patches patches = patches_make(&stations);
  Stopwatch idle = {0};
  LaneSweeper *sweeper = lane_sweeper_create(&model, &stations, &patches, MPI_COMM_SELF,
                                             kernel_select(KERNEL_AUTO), &idle);
  LaneField *field = lane_format.create(&model, &(Grid){{1, 1, 1, 1}}, 0);
  Seed seed = {7, 2, generator};
  lane_sweep_heat(sweeper, field, seed);
  for (int bank = 0; bank < banks; bank++) {
    Plain plain = read_bank(&model, &stations, sweeper, field, bank);
    for (int32_t place = 0; place < field->slab.places; place++)
      for (int mu = 0; mu < geometry.dimension; mu++)
        assert_ends_on_the_lines(&plain, &field->slab, site_of(&field->slab, 1, place), mu);
    for (int patch = 0; patch < patches.count; patch++) {
      int64_t step = (INT64_C(1) << 40) + patch;
      sweep_plainly(&plain, bank, &patches.at[patch], patch == patches.count - 1, seed, step);
      lane_sweep(sweeper, field, bank, patch, seed, step);
    }
    lane_sweep_finish(sweeper, field, bank);
    Plain found = read_bank(&model, &stations, sweeper, field, bank);
    assert_true(memcmp(found.n, plain.n, plain.size) == 0);
    free(found.n);
    free(plain.n);
  }
  lane_format.destroy(field);
  lane_sweeper_destroy(sweeper);
  stations_destroy(&stations);
}

static void test_spins_give_the_sweeps_of_plaquettes(void **state) {
  (void)state;
  assert_sweeps((Geometry){3, {2, 2, 2}}, 1, 1, GENERATOR_ARS);
  assert_sweeps((Geometry){3, {6, 14, 11}}, 1, 1, GENERATOR_PHILOX);
  assert_sweeps((Geometry){3, {7, 9, 9}}, 3, 2, GENERATOR_ARS);
  assert_sweeps((Geometry){3, {531, 3, 2}}, 5, 1, GENERATOR_PHILOX);
}

static void test_four_dimensions(void **state) {
  (void)state;
  assert_sweeps((Geometry){4, {2, 2, 2, 2}}, 1, 1, GENERATOR_ARS);
  assert_sweeps((Geometry){4, {5, 6, 5, 3}}, 2, 2, GENERATOR_ARS);
  assert_sweeps((Geometry){4, {258, 2, 2, 2}}, 3, 1, GENERATOR_PHILOX);
}

int main(int argc, char **argv) {
  MPI_Init(&argc, &argv);
  const struct CMUnitTest tests[] = {cmocka_unit_test(test_spins_give_the_sweeps_of_plaquettes),
                                     cmocka_unit_test(test_four_dimensions)};
  int failed = cmocka_run_group_tests(tests, NULL, NULL);
  MPI_Finalize();
  return failed;
}
