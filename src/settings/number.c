#include "number.h"

#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const char decimal_digits[] = "0123456789";

/* The length of the unsigned decimal number at the start of `text`, or 0. */
static size_t decimal_length(const char *text) {
  size_t digits = strspn(text, decimal_digits), length = digits;
  if (text[length] == '.') {
    digits += strspn(text + length + 1, decimal_digits);
    length = digits + 1;
  }
  if (digits == 0)
    return 0;
  if (text[length] != 'e' && text[length] != 'E')
    return length;
  size_t exponent = length + 1 + (text[length + 1] == '+' || text[length + 1] == '-');
  size_t exponent_digits = strspn(text + exponent, decimal_digits);
  return exponent_digits ? exponent + exponent_digits : length;
}

static size_t hexadecimal_length(const char *text) {
  size_t digits = strncasecmp(text, "0x", 2) == 0 ? strspn(text + 2, "0123456789abcdefABCDEF") : 0;
  return digits ? digits + 2 : 0;
}

static const char *skip_sign(const char *text) {
  return text + (text[0] == '+' || text[0] == '-');
}

static const char *check_spelling(const char *text) {
  size_t length = hexadecimal_length(text) ? hexadecimal_length(text) : decimal_length(text);
  const char *rest = text + length;
  if (length && (!*rest || strcasecmp(rest, "L") == 0 || strcasecmp(rest, "LL") == 0))
    return NULL;
  if (*rest == ',' && isdigit((unsigned char)rest[1]))
    return "has a decimal comma or a thousands separator: write a decimal point, and do not group "
           "digits";
  if (length && *rest && strchr("._' ", *rest) && isdigit((unsigned char)rest[1]))
    return "has a thousands separator: do not group digits";
  return "is not a number";
}

/* Digit by digit, since a double would round what has more than 53 bits. */
static const char *decimal_whole(const char *text, uint64_t *magnitude) {
  const long far = 1000; /* more places than any text has digits */
  size_t length = strspn(text, "0123456789.");
  long exponent =
      tolower((unsigned char)text[length]) == 'e' ? strtol(text + length + 1, NULL, 10) : 0;
  exponent = exponent > far ? far : exponent;
  long places = (long)strspn(text, decimal_digits) + (exponent < -far ? -far : exponent);
  *magnitude = 0;
  for (size_t i = 0; i < length || places > 0; i++) {
    if (i < length && text[i] == '.')
      continue;
    uint64_t digit = i < length ? (uint64_t)(text[i] - '0') : 0;
    if (places-- <= 0) {
      if (digit != 0)
        return "is not a whole number";
    } else if (*magnitude > (UINT64_MAX - digit) / 10) {
      return "is out of range";
    } else {
      *magnitude = 10 * *magnitude + digit;
    }
  }
  return NULL;
}

const char *number_whole(const char *text, bool *negative, uint64_t *magnitude) {
  *negative = text[0] == '-';
  text = skip_sign(text);
  const char *fault = check_spelling(text);
  if (fault)
    return fault;
  if (hexadecimal_length(text)) {
    errno = 0;
    *magnitude = strtoull(text, NULL, 16);
    return errno ? "is out of range" : NULL;
  }
  size_t leading = strspn(text, decimal_digits);
  if (leading >= 1 && leading <= 3 && text[0] != '0' && strcmp(text + leading, ".000") == 0)
    return "may have a thousands separator: write it without the point";
  return decimal_whole(text, magnitude);
}

const char *number_real(const char *text, double *value) {
  const char *fault = check_spelling(skip_sign(text));
  if (fault)
    return fault;
  *value = strtod(text, NULL);
  return isfinite(*value) ? NULL : "is out of range";
}

static const char not_a_duration[] = "is not a duration";

static const char *clock_duration(const char *text, double *seconds) {
  static const double unit[] = {86400, 3600, 60, 1}, limit[] = {0, 24, 60, 60};
  const int first = text[strspn(text, decimal_digits)] == '-' ? 0 : 1;
  int field = first;
  for (*seconds = 0;; field++, text++) {
    size_t length = field == 3 ? decimal_length(text) : strspn(text, decimal_digits);
    double value = strtod(text, NULL);
    if (length == 0 || (field > first && value >= limit[field]))
      return not_a_duration;
    *seconds += value * unit[field];
    text += length;
    if (!*text)
      break;
    if (field == 3 || *text != (field == 0 ? '-' : ':'))
      return not_a_duration;
  }
  return first == 1 && field == 2
             ? "could be hours:minutes or minutes:seconds: write hours:minutes:seconds"
             : NULL;
}

/* 0 for an unknown unit. */
static double unit_seconds(const char *unit, size_t length) {
  static const struct {
    const char *names[5];
    double seconds;
  } units[] = {{{"ms"}, 1e-3},
               {{"s", "sec", "secs", "second", "seconds"}, 1},
               {{"m", "min", "mins", "minute", "minutes"}, 60},
               {{"h", "hr", "hrs", "hour", "hours"}, 3600},
               {{"d", "day", "days"}, 86400}};
  for (size_t i = 0; i < sizeof units / sizeof units[0]; i++)
    for (int j = 0; j < 5 && units[i].names[j]; j++)
      if (strlen(units[i].names[j]) == length && strncasecmp(unit, units[i].names[j], length) == 0)
        return units[i].seconds;
  return 0;
}

const char *number_duration(const char *text, double *seconds) {
  if (strchr(text, ','))
    return "has a decimal comma: write a decimal point";
  char after_digits = text[strspn(text, decimal_digits)];
  if (after_digits == ':' || after_digits == '-')
    return clock_duration(text, seconds);
  *seconds = 0;
  do {
    size_t length = decimal_length(text);
    if (length == 0)
      return not_a_duration;
    const char *unit = text + length + strspn(text + length, " ");
    size_t letters = 0;
    while (isalpha((unsigned char)unit[letters]))
      letters++;
    if (!*unit)
      return "has no unit: add s, m, h or d";
    if (unit_seconds(unit, letters) == 0)
      return not_a_duration;
    *seconds += strtod(text, NULL) * unit_seconds(unit, letters);
    text = unit + letters + strspn(unit + letters, " ");
  } while (*text);
  return NULL;
}
