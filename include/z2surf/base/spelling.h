/* How far a typed word is from a known one. */
#pragma once

#include <stddef.h>

/* The insertions, deletions, replacements and swaps of neighbours that turn the first `length`
 * bytes of `typed`, in any letter case, into `known`. */
int edit_distance(const char *typed, int length, const char *known);

/* The known name that is nearest to a typed command or option, among those that are near at all. */
typedef struct {
  const char *typed, *name;
  size_t distance;
} Guess;

void guess_consider(Guess *guess, const char *name);
