/* The scalar results of observables.def, as tables. */
#pragma once

#include "z2surf/measure/columns.h"

enum {
#define OBSERVABLE(constant, ...) OBSERVABLE_##constant,
#include "z2surf/measure/observables.def"
  OBSERVABLE_COUNT
};

enum {
#define ACCEPTANCE(constant, ...) ACCEPTANCE_##constant,
#include "z2surf/measure/observables.def"
  ACCEPTANCE_COUNT
};

typedef struct {
  const char *key, *label;
  int numerator, denominator; /* columns */
  double offset, slope;
} Observable;

Observable observable_at(int index, double beta);

typedef struct {
  const char *key, *label;
  int taken, tried; /* columns */
  bool needs_lines;
} Acceptance;

extern const Acceptance acceptances[ACCEPTANCE_COUNT];
