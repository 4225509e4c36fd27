#include "z2surf/base/words.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "z2surf/base/memory.h"

const char *words_add(Words *words, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
  va_end(arguments);
  char *word = allocate(size, 1);
  va_start(arguments, format);
  (void)vsnprintf(word, size, format, arguments);
  va_end(arguments);
  if (words->count == words->room) {
    words->room = 2 * words->room + 8;
    words->list = reallocate((void *)words->list, (size_t)words->room, sizeof(const char *));
  }
  return words->list[words->count++] = word;
}

void words_destroy(Words *words) {
  for (int i = 0; i < words->count; i++)
    free((void *)words->list[i]);
  free((void *)words->list);
  *words = (Words){0};
}
