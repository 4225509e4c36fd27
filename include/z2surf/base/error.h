/* Errors travel up as values and are printed once, by src/cli.
 *
 * A function that can fail returns false and fills in the Error that it was given. */
#pragma once

#include <stdbool.h>

/* The values are the program's exit statuses. */
typedef enum { STATUS_OK = 0, STATUS_FAILED = 1, STATUS_USAGE = 2 } Status;

typedef struct {
  Status status;
  char message[2048];
} Error;

/* Records a failure and returns false, so that a caller can `return fail(...)`. */
bool fail(Error *error, Status status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Appends a sentence to a message that is a warning and no failure. */
void notice_add(Error *notice, const char *format, ...) __attribute__((format(printf, 2, 3)));
