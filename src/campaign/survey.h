/* Where a point stands, as its directory tells, and how much work it is. Local; writes nothing. */
#pragma once

#include "z2surf/settings/settings.h"

typedef struct {
  bool finished; /* a job would change nothing there */
  /* In sites times iterations of all replicas: an iteration tries each cube equally often on any
   * lattice. For a target that nothing is known of yet, it is a guess. */
  double work;
  double done; /* the share of that */
} Survey;

/* Completes the settings as a job on `ranks` ranks would. Fails where that job would refuse them,
 * or could not read the run. */
bool survey_point(Settings *settings, int ranks, Survey *survey, Error *error);
