#include "z2surf/base/words.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "z2surf/base/memory.h"

const char *words_add(Words *words, const char *format, ...) {
  char *word = NULL;
  for (size_t size = 0, needed = 32; needed > size;) {
    word = reallocate(word, size = needed, 1);
    va_list arguments;
    va_start(arguments, format);
    needed = (size_t)vsnprintf(word, size, format, arguments) + 1;
    va_end(arguments);
  }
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
