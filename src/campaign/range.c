#include "z2surf/campaign/range.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "z2surf/base/minmax.h"

enum { MAX_DIGITS = 36, MAX_DECIMALS = 64, FROM = 0, TO, STEP, PARTS };

/* units / 10^decimals. */
typedef struct {
  RangeUnits units;
  int decimals;
  bool too_long;
} Decimal;

static void append_digit(Decimal *number, int digit) {
  const RangeUnits half = UINT64_C(1000000000000000000); /* of MAX_DIGITS */
  number->too_long |= number->units >= half * half / 10;
  if (!number->too_long)
    number->units = 10 * number->units + (unsigned)digit;
}

/* Rounds down. */
static Decimal with_decimals(Decimal number, int decimals) {
  for (; number.decimals < decimals; number.decimals++)
    append_digit(&number, 0);
  for (; number.decimals > decimals; number.decimals--)
    number.units /= 10;
  return number;
}

/* Returns the end of the number at the start of `text`, or NULL if there is none. */
static const char *read_decimal(const char *text, Decimal *number) {
  *number = (Decimal){0};
  const char *end = text;
  for (bool fraction = false; isdigit((unsigned char)*end) || (*end == '.' && !fraction); end++) {
    number->decimals += fraction;
    fraction |= *end == '.';
    if (*end != '.')
      append_digit(number, *end - '0');
  }
  if (end == text || end[-1] == '.')
    return NULL;
  if ((*end == 'e' || *end == 'E') && isdigit((unsigned char)end[1 + !!strspn(end + 1, "+-")])) {
    char *after = NULL;
    long exponent = strtol(end + 1, &after, 10);
    if (exponent < -MAX_DECIMALS || exponent > MAX_DIGITS)
      number->too_long = true;
    else
      number->decimals -= (int)exponent;
    end = after;
  }
  number->too_long |= number->decimals > MAX_DECIMALS;
  return end;
}

static bool read_parts(const char *text, Decimal parts[PARTS]) {
  parts[STEP] = (Decimal){.units = 1};
  for (int part = FROM; part < PARTS; part++) {
    text = read_decimal(text, &parts[part]);
    if (!text || *text != ':')
      return text && !*text && part != FROM;
    text++;
  }
  return false;
}

bool range_is_meant(const char *text) {
  Decimal parts[PARTS];
  return read_parts(text, parts);
}

bool range_parse(const char *text, int most, ValueRange *range, Error *error) {
  Decimal parts[PARTS] = {0};
  (void)read_parts(text, parts);
  int decimals = max_int(0, max_int(parts[FROM].decimals, parts[STEP].decimals));
  for (int part = FROM; part < PARTS; part++) {
    parts[part] = with_decimals(parts[part], decimals);
    if (parts[part].too_long)
      return fail(error, STATUS_USAGE, "the range %.200s needs more than %d digits.", text,
                  MAX_DIGITS);
  }
  RangeUnits from = parts[FROM].units, to = parts[TO].units, step = parts[STEP].units;
  if (step == 0 || to < from || (to - from) / step >= (unsigned)most)
    return fail(error, STATUS_USAGE,
                "the range %.200s must rise from FROM to TO, in at most %d steps above 0.", text,
                most);
  *range = (ValueRange){from, step, decimals, (int)((to - from) / step) + 1};
  return true;
}

Text range_value(const ValueRange *range, int index) {
  Text text;
  char *start = text.text + sizeof text.text;
  *--start = '\0';
  RangeUnits units = range->from + range->step * (unsigned)index;
  for (int place = 0; units > 0 || place <= range->decimals; place++, units /= 10) {
    if (place > 0 && place == range->decimals)
      *--start = '.';
    *--start = (char)('0' + (int)(units % 10));
  }
  memmove(text.text, start, strlen(start) + 1);
  return text;
}
