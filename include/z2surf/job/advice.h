/* Remarks on settings that are right but waste much time, or that invite a wrong conclusion. */
#pragma once

#include "z2surf/cubes/kernel.h"
#include "z2surf/job/plan.h"

enum { MAX_ADVICE = 13, ADVICE_SIZE = 400 };

typedef struct {
  int count;
  char text[MAX_ADVICE][ADVICE_SIZE];
} Advice;

Advice advice_for(const Settings *settings, const Plan *plan, const Kernel *kernel);
