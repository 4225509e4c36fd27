#include "z2surf/snake/patches.h"

#include <math.h>

int64_t patch_columns(const Patch *patch) {
  int64_t columns = 1;
  for (int i = 0; i < MAX_ACROSS; i++)
    columns *= patch->high[i] - patch->low[i];
  return columns;
}

int patches_at(const Patches *patches, int step) {
  int patch = patches->count - 1;
  while ((step + 1) % patches->at[patch].period != 0)
    patch--;
  return patch;
}

int64_t patches_columns(const Patches *patches) {
  int64_t columns = 0;
  for (int step = 0; step < patches->steps; step++)
    columns += patch_columns(&patches->at[patches_at(patches, step)]);
  return columns;
}

/* 1 / sqrt(sigma), for the Nambu-Goto string that has the guessed energy. */
static double string_size(const Stations *stations) {
  double casimir = M_PI * (stations->family.across - 1) / 6, length = stations->family.length;
  double action = stations->choice.energy * length;
  return length / sqrt(casimir + sqrt(casimir * casimir + action * action));
}

/* From `behind` u, where the strings lie, to `ahead` of it, as far as the lattice goes. */
static Patch box_of(const Family *family, const int behind[MAX_ACROSS], int ahead) {
  Patch patch = {.high = {1, 1, 1}};
  for (int i = 0; i < family->across; i++) {
    patch.high[i] = min_int(ahead, (family->extent[i] + 1) / 2);
    patch.low[i] = -min_int(behind[i], family->extent[i] - patch.high[i]);
  }
  return patch;
}

/* How far behind u the strings reach, with a margin: all, or those with a good share of lanes. */
static void strings_behind(const Stations *stations, double least_share, int margin,
                           int behind[MAX_ACROSS]) {
  double largest = 0;
  for (int s = 0; s < stations->count; s++)
    largest = fmax(largest, stations->at[s].share);
  for (int i = 0; i < MAX_ACROSS; i++) {
    behind[i] = margin;
    for (int s = 0; s < stations->count; s++)
      if (stations->at[s].share >= least_share * largest)
        behind[i] = max_int(behind[i], stations->at[s].x[i] + margin);
  }
}

/* A box that is hardly larger than the one before takes its place. */
static void append(Patches *patches, Patch patch, int rarer) {
  Patch *last = patches->count > 0 ? &patches->at[patches->count - 1] : NULL;
  if (last && 2 * patch_columns(&patch) < 3 * patch_columns(last)) {
    patch.period = last->period;
    *last = patch;
    return;
  }
  patch.period = last ? min_int(last->period * rarer, MAX_SNAKE_STEPS) : 1;
  patches->at[patches->count++] = patch;
}

Patches patches_make(const Stations *stations) {
  const int fewest_steps = 8;
  const Family *family = &stations->family;
  int margin = (int)fmax(2, 1 * string_size(stations) + 0.5), core[MAX_ACROSS], all[MAX_ACROSS];
  strings_behind(stations, 0.2, margin, core);
  strings_behind(stations, 0, margin, all);
  Patches patches = {0};
  bool grows = stations->choice.focus[1] > 0;
  for (int half = 2; grows; half *= 2) {
    int behind[MAX_ACROSS];
    grows = half < margin;
    for (int i = 0; i < family->across; i++) {
      int wanted = i == 0 ? (int)(2 * (half - 2)) + 2 : half;
      behind[i] = min_int(wanted, core[i]);
      grows = grows || wanted < core[i];
    }
    append(&patches, box_of(family, behind, min_int(half, margin)), 2);
  }
  patches.strings = max_int(0, patches.count - 1);
  if (patches.count > 0)
    append(&patches, box_of(family, all, margin), 4);
  append(&patches, box_of(family, family->extent, MAX_EXTENT), 2);
  /* The far bulk gets a small part of the time, but the round stays short. */
  Patch *whole = &patches.at[patches.count - 1];
  for (patches.steps = whole->period;
       patches.count > 1 && patches.steps < 512 &&
       patch_columns(whole) > 0.25 * (double)patches_columns(&patches);)
    patches.steps = whole->period *= 2;
  patches.steps = max_int(patches.steps, fewest_steps);
  return patches;
}
