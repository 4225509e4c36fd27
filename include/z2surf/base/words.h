/* A list of texts that grows, and owns them. All zero, it is empty. */
#pragma once

typedef struct {
  int count, room;
  const char **list;
} Words;

/* Returns the new word, which lasts as long as the list. */
const char *words_add(Words *words, const char *format, ...) __attribute__((format(printf, 2, 3)));
void words_destroy(Words *words);
