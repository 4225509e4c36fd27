#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "z2surf/base/memory.h"
#include "z2surf/results/result.h"

Diagnostic *diagnostics_add(Diagnostics *diagnostics, Grade grade, unsigned topics,
                            const char *format, ...) {
  char text[4096];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  size_t size = strlen(text) + 1;
  diagnostics->items =
      reallocate(diagnostics->items, (size_t)diagnostics->count + 1, sizeof(Diagnostic));
  Diagnostic *item = &diagnostics->items[diagnostics->count++];
  *item = (Diagnostic){memcpy(allocate(size, 1), text, size), grade, topics, 0, NULL};
  return item;
}

void diagnostic_name(Diagnostic *diagnostic, const Result *result) {
  diagnostic->named =
      reallocate((void *)diagnostic->named, (size_t)diagnostic->named_count + 1, sizeof(Result *));
  diagnostic->named[diagnostic->named_count++] = result;
}

void diagnostics_destroy(Diagnostics *diagnostics) {
  for (int i = 0; i < diagnostics->count; i++) {
    free(diagnostics->items[i].text);
    free((void *)diagnostics->items[i].named);
  }
  free(diagnostics->items);
}

bool diagnostic_affects(const Diagnostic *diagnostic, const Result *result) {
  bool named = false;
  for (int i = 0; i < diagnostic->named_count; i++)
    named = named || diagnostic->named[i] == result;
  return named || diagnostic->topics & (result->topics | TOPIC_SURFACE);
}

const Diagnostic *diagnostics_gravest(const Diagnostics *diagnostics, const Result *result) {
  const Diagnostic *gravest = NULL;
  for (int i = 0; i < diagnostics->count; i++) {
    const Diagnostic *item = &diagnostics->items[i];
    if (diagnostic_affects(item, result) && (!gravest || item->grade > gravest->grade))
      gravest = item;
  }
  return gravest;
}
