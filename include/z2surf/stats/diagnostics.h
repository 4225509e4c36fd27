/* What the user is told about a run's results. */
#pragma once

typedef struct {
  int count;
  char **sentences;
} Warnings;

void warnings_add(Warnings *warnings, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
void warnings_destroy(Warnings *warnings);
