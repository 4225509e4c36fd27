/* Ranges FROM:TO[:STEP] of decimal numbers. They are counted in units of the last decimal, so no
 * value is rounded, however many digits it has. */
#pragma once

#include "z2surf/base/error.h"
#include "z2surf/base/units.h"

__extension__ typedef unsigned __int128 RangeUnits;

typedef struct {
  RangeUnits from, step;
  int decimals; /* those of FROM or of STEP, whichever has more */
  int count;
} ValueRange;

/* Whether the text is two or three numbers without a sign, with colons between them. */
bool range_is_meant(const char *text);

/* Of such a text. Fails unless it rises, and has at most `most` values. */
bool range_parse(const char *text, int most, ValueRange *range, Error *error);

/* Directories are named after this spelling, so it must never change. */
Text range_value(const ValueRange *range, int index);
