#include "z2surf/stats/diagnostics.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "z2surf/base/memory.h"

void warnings_add(Warnings *warnings, const char *format, ...) {
  char text[4096];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  size_t size = strlen(text) + 1;
  warnings->sentences =
      (char **)reallocate((void *)warnings->sentences, (size_t)warnings->count + 1, sizeof(char *));
  warnings->sentences[warnings->count++] = memcpy(allocate(size, 1), text, size);
}

void warnings_destroy(Warnings *warnings) {
  for (int i = 0; i < warnings->count; i++)
    free(warnings->sentences[i]);
  free((void *)warnings->sentences);
}
