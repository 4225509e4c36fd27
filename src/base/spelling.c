#include "z2surf/base/spelling.h"

#include <ctype.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "z2surf/base/memory.h"
#include "z2surf/base/minmax.h"

static int same(char a, char b) {
  return tolower((unsigned char)a) == tolower((unsigned char)b);
}

int edit_distance(const char *typed, int length, const char *known) {
  int width = (int)strlen(known) + 1, distance = 0;
  int *table = allocate((size_t)length + 1, (size_t)width * sizeof *table), *cell = table;
  for (int i = 0; i <= length; i++)
    for (int j = 0; j < width; j++, cell++) {
      distance = i + j;
      if (i && j)
        distance = min_int(min_int(cell[-width], cell[-1]) + 1,
                           cell[-width - 1] + !same(typed[i - 1], known[j - 1]));
      if (i > 1 && j > 1 && same(typed[i - 1], known[j - 2]) && same(typed[i - 2], known[j - 1]))
        distance = min_int(distance, cell[-2 * width - 2] + 1);
      *cell = distance;
    }
  free(table);
  return distance;
}

void guess_consider(Guess *guess, const char *name) {
  const char *typed = guess->typed + strspn(guess->typed, "-");
  const char *known = name + strspn(name, "-");
  size_t length = strcspn(typed, "=");
  if (length == 0)
    return;
  size_t distance = (size_t)edit_distance(typed, (int)length, known);
  bool near = distance <= 1 + length / 4 || strncmp(typed, known, length) == 0;
  if (near && (!guess->name || distance < guess->distance))
    *guess = (Guess){guess->typed, name, distance};
}
