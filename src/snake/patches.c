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

/* How far behind u the strings reach, with a margin, whose share of the lanes is not too small. */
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
  /* The string's long modes must not become slow beside a round, or the errors would miss them. */
  const int rarest_quartering = MAX_SNAKE_STEPS / 16;
  patch.period = !last ? 1 : last->period * (last->period < rarest_quartering ? rarer : 2);
  patch.period = min_int(patch.period, MAX_SNAKE_STEPS);
  patches->at[patches->count++] = patch;
}

/* How far a string is felt: its size, or for a light one the range of its own exchange. */
static int margin_of(const Stations *stations) {
  double energy = stations->choice.energy, reach = energy > 0 ? 1.5 / energy : MAX_EXTENT;
  return (int)fmin(MAX_EXTENT, fmax(2, fmax(1.25 * string_size(stations), reach) + 0.5));
}

/* Boxes of doubling size, up to one that holds the focus's strings. Below the lines' length each
 * scale has about the same share of the noise, and gets the same share of the time. Beyond it the
 * string is a line, whose wanderings matter more. */
static void append_nested(Patches *patches, const Stations *stations, int margin) {
  const Family *family = &stations->family;
  int core[MAX_ACROSS] = {0};
  strings_behind(stations, 0.2, margin, core);
  for (int half = 2, grows = true; grows; half *= 2) {
    int behind[MAX_ACROSS] = {0};
    grows = half < margin;
    for (int i = 0; i < family->across; i++) {
      int wanted = i == 0 ? 2 * half - 2 : half;
      behind[i] = min_int(wanted, core[i]);
      grows = grows || wanted < core[i];
    }
    append(patches, box_of(family, behind, min_int(half, margin)),
           3 * half <= 2 * family->length ? 4 : 2);
  }
}

Patches patches_make(const Stations *stations) {
  const int fewest_steps = 8;
  const Family *family = &stations->family;
  Patches patches = {0};
  if (stations->choice.focus[1] > 0) {
    int margin = margin_of(stations), around[MAX_ACROSS];
    append_nested(&patches, stations, margin);
    patches.strings = patches.count - 1;
    strings_behind(stations, 0.1, 2 * margin, around);
    append(&patches, box_of(family, around, 2 * margin), 2);
  }
  append(&patches, box_of(family, family->extent, MAX_EXTENT), 2);
  /* The bulk gets a small part of the time, and less if no string is near it. */
  Patch *whole = &patches.at[patches.count - 1];
  int beyond_strings = patches.count - 1 - patches.strings, parts = 4 * beyond_strings;
  while (whole->period < MAX_SNAKE_STEPS) {
    patches.steps = whole->period;
    if (parts * patch_columns(whole) <= patches_columns(&patches))
      break;
    whole->period *= 2;
  }
  patches.steps = max_int(whole->period, fewest_steps);
  return patches;
}
