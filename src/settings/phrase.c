#include "phrase.h"

#include <stdarg.h>

Phrase phrase(const char *format, ...) {
  Phrase result;
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(result.text, sizeof result.text, format, arguments);
  va_end(arguments);
  return result;
}
