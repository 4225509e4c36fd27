#include "z2surf/measure/state.h"

#include <stdlib.h>

#include "z2surf/base/memory.h"

const char *state_array_name(StateArray array) {
  static const char *const names[ARRAY_COUNT] = {
      "profile", "confidence", "open_visits", "histogram", "open_bin", "log_scale", "rises"};
  return names[array];
}

int64_t state_array_size(const Columns *columns, StateArray array) {
  if (array == ARRAY_PROFILE || array == ARRAY_CONFIDENCE)
    return columns->families.shells;
  if (array == ARRAY_OPEN_VISITS || array == ARRAY_HISTOGRAM)
    return columns->families.separations;
  if (array == ARRAY_RISES)
    return families_rises(&columns->families) * (int64_t)(sizeof(Rise) / sizeof(double));
  return columns->count;
}

bool state_array_is_stored(const Columns *columns, StateArray array) {
  return array <= ARRAY_LOG_SCALE || state_array_size(columns, array) > 0;
}

State state_create(const Columns *columns, const Block *block, int replica, bool coordinator) {
  State state = {.replica = replica, .coordinator = coordinator, .field = field_create(block)};
  for (int array = 0; coordinator && array < ARRAY_COUNT; array++)
    state.arrays[array] =
        allocate((size_t)state_array_size(columns, (StateArray)array), sizeof(double));
  return state;
}

void state_destroy(State *state) {
  field_destroy(&state->field);
  for (int array = 0; array < ARRAY_COUNT; array++)
    free(state->arrays[array]);
  free(state->bins);
  *state = (State){0};
}

uint64_t state_checksum(int replica, const Lines *lines, uint64_t field_checksum) {
  uint64_t hash = bits_hash(field_checksum, (uint64_t)replica);
  hash = bits_hash(hash, (uint64_t)lines->direction);
  hash = bits_hash(hash, lines->sector);
  for (int mu = 0; mu < MAX_DIMENSION; mu++)
    hash = bits_hash(bits_hash(hash, (uint64_t)lines->u[mu]), (uint64_t)lines->v[mu]);
  return lines->level ? bits_hash(bits_hash(hash, (uint64_t)lines->level), (uint64_t)lines->link)
                      : hash;
}
