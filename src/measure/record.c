#include "z2surf/measure/record.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "z2surf/base/memory.h"

void record_cubes(double *bin, const CubeTally *cubes, int64_t area, int64_t plaquettes) {
  bin[COLUMN_ROUNDS]++;
  bin[COLUMN_AREA] += (double)area / (double)plaquettes;
  bin[COLUMN_CF_TRIED] += (double)cubes->tried;
  bin[COLUMN_CF_TAKEN] += (double)cubes->taken;
}

void record_walk(const Columns *columns, double *bin, const Walk *walk, int shifts,
                 int64_t plaquettes) {
  bin[COLUMN_PS_TRIED] += shifts;
  bin[COLUMN_PS_TAKEN] += walk->taken;
  for (int i = 0; i < columns->interface.count; i++)
    bin[columns->interface.first + i] += walk->interface[i];
  bin[COLUMN_VACUUM] += walk->vacuum;
  bin[COLUMN_VACUUM_AREA] += walk->vacuum_area / (double)plaquettes;
  bin[COLUMN_EXITS] += walk->exits;
  bin[COLUMN_SECTOR_CHANGES] += walk->sector_changes;
}

static bool is_at_far_end(const Families *families, const Model *model, const Lines *lines) {
  const Family *family = &families->family[families->of_direction[lines->direction]];
  if (model->wrap) {
    int i = family->wrap_axis, mu = model->wrap;
    bool wrapped = lines->sector >> geometry_plane(&model->geometry, 0, mu) & 1;
    return i != NO_AXIS &&
           family_gap(family, i, lines->u[mu], lines->v[mu], wrapped) == family->far[i];
  }
  int shell = 0;
  for (int mu = 0; mu < model->geometry.dimension; mu++)
    shell = max_int(shell,
                    torus_distance(abs(lines->u[mu] - lines->v[mu]), model->geometry.extent[mu]));
  return shell == family->shells - 1;
}

void record_round_trip(const Columns *columns, const Model *model, const Walk *walk, State *state) {
  if (state->homeward) {
    state->homeward = walk->returns == 0;
    state->arrays[ARRAY_OPEN_BIN][COLUMN_ROUND_TRIPS] += !state->homeward;
  }
  state->homeward = state->homeward || is_at_far_end(&columns->families, model, &state->lines);
}

void record_vacuum(double *bin, uint64_t sectors, bool changed, int64_t area, int64_t plaquettes) {
  bin[COLUMN_VACUUM]++;
  bin[COLUMN_VACUUM_AREA] += (double)area / (double)plaquettes;
  bin[COLUMN_SECTOR_CHANGES] += changed;
  for (uint64_t rest = sectors; rest; rest &= rest - 1)
    bin[COLUMN_FIRST_SECTOR + bits_lowest(rest)] += 1.0 / bits_count(sectors);
}

/* ln(rho) at x times the strides of these axes. On the wrapping axis two separations have the
 * distance x, and the larger rho keeps the numbers of both in range. */
static double scale_at(const Family *family, const double *log_rho, unsigned axes, int x) {
  int64_t index = 0;
  for (int i = 0; i < family->across; i++)
    index += axes >> i & 1 ? x * family->stride[i] : 0;
  int i = family->wrap_axis;
  if (i == NO_AXIS)
    return log_rho[index];
  int along = axes >> i & 1 ? x : 0;
  return fmax(log_rho[index], log_rho[index + (family->far[i] - 2 * along) * family->stride[i]]);
}

void record_scales(const Columns *columns, const Weights *weights, State *state) {
  double *scale = state->arrays[ARRAY_LOG_SCALE];
  for (int f = 0; f < columns->families.count; f++) {
    const Family *family = &columns->families.family[f];
    const FamilyColumns *own = &columns->family[f];
    const double *log_rho = weights->log_rho + family->first_separation;
    for (int i = 0; i < family->across; i++) {
      for (int x = 0; x < own->axis[i].count; x++)
        scale[own->axis[i].first + x] = scale_at(family, log_rho, 1U << i, x);
      for (int y = 0; y < own->slice[i].count; y++)
        scale[own->slice[i].first + y] = scale[own->axis[i].first + y];
    }
    for (int x = 0; x < own->diagonal.count; x++)
      scale[own->diagonal.first + x] = scale_at(family, log_rho, ~0U, x);
    if (family->wrap_axis != NO_AXIS)
      scale[columns->interface.first + 1] = log_rho[family_wrapped_vacuum(family)];
  }
}

/* One folded separation on its way into the columns. */
typedef struct {
  double visits, log_rho;
  const double *scale;
  double *bin;
} Entry;

static void add_to(const Entry *entry, int column, double share) {
  double excess = entry->log_rho - entry->scale[column];
  entry->bin[column] += entry->visits * share * (excess == 0 ? 1 : exp(excess));
}

static void project_separation(const Family *family, const FamilyColumns *own, int64_t index,
                               const Entry *entry) {
  int distance[MAX_ACROSS], images = family_distances(family, index, distance), sum = 0;
  bool diagonal = true;
  for (int i = 0; i < family->across; i++) {
    sum += distance[i];
    diagonal &= distance[i] == distance[0];
  }
  for (int i = 0; i < family->across; i++) {
    int twins = 0, y = distance[i];
    for (int j = 0; j < family->across; j++)
      twins += family->twin[j] == family->twin[i];
    int signs = y > 0 && 2 * y < family->extent[i] ? 2 : 1;
    if (y < own->slice[i].count)
      add_to(entry, own->slice[i].first + y, 1.0 / (twins * signs));
    if (y == sum)
      add_to(entry, own->axis[i].first + y, 1.0 / (twins * signs));
  }
  if (sum == 0)
    add_to(entry, own->vacuum, 1);
  if (diagonal)
    add_to(entry, own->diagonal.first + distance[0], 1.0 / images);
}

void record_project(const Columns *columns, const Weights *weights, State *state) {
  double *bin = state->arrays[ARRAY_OPEN_BIN];
  int first = columns->interface.first + columns->interface.count;
  memset(bin + first, 0, (size_t)(columns->count - first) * sizeof *bin);
  for (int f = 0; f < columns->families.count; f++) {
    const Family *family = &columns->families.family[f];
    const double *visits = state->arrays[ARRAY_OPEN_VISITS] + family->first_separation;
    const double *log_rho = weights->log_rho + family->first_separation;

    for (int64_t index = 0; index < family->separations; index++)
      if (visits[index] > 0) {
        Entry entry = {visits[index], log_rho[index], state->arrays[ARRAY_LOG_SCALE], bin};
        project_separation(family, &columns->family[f], index, &entry);
      }
  }
}

void record_close_bin(const Columns *columns, const Weights *weights, State *state) {
  record_project(columns, weights, state);
  for (int64_t index = 0; index < columns->families.separations; index++)
    state->arrays[ARRAY_HISTOGRAM][index] += state->arrays[ARRAY_OPEN_VISITS][index];
  size_t row = (size_t)columns->count * sizeof(double);
  if (state->new_bins == state->bin_capacity) {
    state->bin_capacity += state->bin_capacity / 2 + 4;
    state->bins = reallocate(state->bins, (size_t)state->bin_capacity, row);
  }
  memcpy(state->bins + state->new_bins++ * columns->count, state->arrays[ARRAY_OPEN_BIN], row);
  record_discard(columns, state);
}

void record_discard(const Columns *columns, State *state) {
  memset(state->arrays[ARRAY_OPEN_BIN], 0, (size_t)columns->count * sizeof(double));
  memset(state->arrays[ARRAY_OPEN_VISITS], 0,
         (size_t)columns->families.separations * sizeof(double));
}
