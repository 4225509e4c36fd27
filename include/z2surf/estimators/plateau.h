/* The range of effective masses that gives the ground state's energy. */
#pragma once

#include "z2surf/stats/decay.h"

enum { FEWEST_DROPS = 3 };

typedef enum {
  PLATEAU_FOUND,
  PLATEAU_CONTAMINATED, /* the lattice ends before excited states fade; see `contamination` */
  PLATEAU_TILTED,       /* the masses in a given range are not constant */
  PLATEAU_EARLY, /* excited states shift the energy of a given range by more than its error */
  /* With the rest there is no energy. */
  PLATEAU_UNMEASURED, /* too few drops are known */
  PLATEAU_FLAT,       /* C does not fall exponentially */
  PLATEAU_ABSENT      /* the effective mass does not level off */
} PlateauOutcome;

typedef struct {
  PlateauOutcome outcome;
  Range range;
  Estimate energy;
  /* With PLATEAU_CONTAMINATED, and 0 otherwise: the predicted shifts of the energy and of ln |v0|
   * by excited states. They are part of the errors, in quadrature. */
  double contamination, amplitude_contamination;
  int better_start; /* of a given range that is tilted or early: the automatic one, or -1 */
  int last_drop;    /* that a longer run could add to the range; the caller sets it */
} Plateau;

/* The automatic choice, for lines of `length` links in `dimension` dimensions. If `sparse`, the
 * rows before the measured drops were left out by design, but for one that shows the excited
 * states.
 */
Plateau plateau_find(const Decay *decay, int length, int dimension, bool sparse);

/* The user's choice, cut off at the last effective mass. */
Plateau plateau_given(const Decay *decay, Range range, int length, int dimension, bool sparse);

/* ln |v0| of a plateau that has an energy, with C divided by a norm. */
Estimate plateau_log_amplitude(const Decay *decay, const Plateau *plateau,
                               const Quantity *log_norm);
