/* Numbers and durations, read from the characters typed so that nothing wraps or is cut off.
 *
 * Each function returns NULL, or else the fault as the rest of a sentence that starts with the
 * text, such as "is not a whole number". */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Decimal or hexadecimal, with or without L, and with a point or exponent if it stays whole. */
const char *number_whole(const char *text, bool *negative, uint64_t *magnitude);

const char *number_real(const char *text, double *value);

/* Terms with units, as in "1h30m", or Slurm's H:M:S, D-H, D-H:M and D-H:M:S. */
const char *number_duration(const char *text, double *seconds);
