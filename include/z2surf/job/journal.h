/* What a job tells its user, on a stream and in the run's log. Failures to write are ignored: a
 * closed pipe or a full log must not cost a run. */
#pragma once

#include <stdbool.h>
#include <stdio.h>

/* All zero, it is silent, as on every rank but 0. */
typedef struct {
  FILE *out, *log;
  const char *subject; /* that warnings name, where several runs share standard error; or NULL */
  bool live;           /* `out` is a terminal, where progress overwrites itself */
  bool line_open;      /* such a line is showing */
  double next_line;    /* when progress gets a lasting line again */
} Journal;

/* Prints to `out` only, until the log is opened. */
Journal journal_make(FILE *out);

/* Appends from now on to run.log in the directory too. */
void journal_open_log(Journal *journal, const char *directory);
void journal_close(Journal *journal);

/* One line for both, or for the log only. The log's lines begin with the date and time. */
void journal_say(Journal *journal, const char *format, ...) __attribute__((format(printf, 2, 3)));
void journal_log(Journal *journal, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* One line for standard error and the log. */
void journal_warn(Journal *journal, const char *text);

/* Whole lines, as they are, for both. */
void journal_quote(Journal *journal, const char *text);

/* To be called often. Lasting lines get rarer as the job's age, `now`, grows. */
void journal_progress(Journal *journal, double now, const char *text);
