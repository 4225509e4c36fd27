#include "z2surf/job/journal.h"

#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "z2surf/base/files.h"
#include "z2surf/store/format.h"

/* Seconds between lines of progress: a quarter of the job's age, within these bounds. */
static const double SHORTEST_GAP = 2, LONGEST_GAP = 600;

enum { LINE_SIZE = 4096 };

/* Under mpirun the output is a terminal even when it is redirected. */
static bool is_real_terminal(FILE *out) {
  const char *kind = getenv("TERM");
  return isatty(fileno(out)) && !getenv("OMPI_COMM_WORLD_RANK") && kind &&
         strcmp(kind, "dumb") != 0;
}

Journal journal_make(FILE *out) {
  return (Journal){.out = out, .live = is_real_terminal(out), .next_line = SHORTEST_GAP / 2};
}

void journal_open_log(Journal *journal, const char *directory) {
  if (!journal->out)
    return;
  Error ignored;
  if (files_unshare(directory, LOG_NAME, &ignored))
    journal->log = fopen(path_join(directory, LOG_NAME).text, "ae");
  if (!journal->log)
    journal_warn(journal, "cannot write run.log; the job goes on without it.");
}

static void erase_progress(Journal *journal) {
  if (journal->line_open) {
    (void)fputs("\r\033[K", journal->out);
    (void)fflush(journal->out);
  }
  journal->line_open = false;
}

void journal_close(Journal *journal) {
  erase_progress(journal);
  if (journal->log)
    (void)fclose(journal->log);
  journal->log = NULL;
}

static void print(Journal *journal, FILE *stream, const char *prefix, const char *text,
                  const char *suffix) {
  if (!stream)
    return;
  if (stream != journal->log)
    erase_progress(journal);
  (void)fprintf(stream, "%s%s%s", prefix, text, suffix);
  (void)fflush(stream);
}

static void log_line(Journal *journal, const char *text) {
  char stamp[32] = "";
  time_t now = time(NULL);
  struct tm local;
  if (localtime_r(&now, &local))
    (void)strftime(stamp, sizeof stamp, "%Y-%m-%d %H:%M:%S  ", &local);
  print(journal, journal->log, stamp, text, "\n");
}

void journal_say(Journal *journal, const char *format, ...) {
  char text[LINE_SIZE];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  print(journal, journal->out, "", text, "\n");
  log_line(journal, text);
}

void journal_log(Journal *journal, const char *format, ...) {
  char text[LINE_SIZE];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  log_line(journal, text);
}

void journal_warn(Journal *journal, const char *text) {
  char prefix[LINE_SIZE];
  (void)snprintf(prefix, sizeof prefix, "z2surf: warning: %s%s",
                 journal->subject ? journal->subject : "", journal->subject ? ": " : "");
  print(journal, journal->out ? stderr : NULL, prefix, text, "\n");
  journal_log(journal, "Warning: %s", text);
}

void journal_quote(Journal *journal, const char *text) {
  print(journal, journal->out, "\n", text, "");
  print(journal, journal->log, "\n", text, "\n");
}

void journal_progress(Journal *journal, double now, const char *text) {
  if (journal->live) {
    print(journal, journal->out, "", text, "");
    journal->line_open = true;
  }
  if (now < journal->next_line)
    return;
  journal->next_line = now + fmin(fmax(now / 4, SHORTEST_GAP), LONGEST_GAP);
  if (!journal->live)
    print(journal, journal->out, "", text, "\n");
  log_line(journal, text);
}
