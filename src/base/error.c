#include "z2surf/base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

bool fail(Error *error, Status status, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(error->message, sizeof error->message, format, arguments);
  va_end(arguments);
  error->status = status;
  return false;
}

void notice_add(Error *notice, const char *format, ...) {
  size_t length = strlen(notice->message);
  if (length > 0 && length + 1 < sizeof notice->message)
    notice->message[length++] = ' ';
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(notice->message + length, sizeof notice->message - length, format, arguments);
  va_end(arguments);
}
