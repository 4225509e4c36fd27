/* The command lines of the reference programs. */
#pragma once

#include <stdio.h>
#include <stdlib.h>

/* Exits unless the text is a number within the bounds. */
static inline double argument_number(const char *text, double lowest, double highest) {
  char *end;
  double value = strtod(text, &end);
  if (end == text || *end || !(value >= lowest && value <= highest)) {
    fprintf(stderr, "'%s' is not a number from %g to %g\n", text, lowest, highest);
    exit(2);
  }
  return value;
}
