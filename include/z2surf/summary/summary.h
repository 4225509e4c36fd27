/* A run's results as JSON and as text; docs/results.md describes both.
 *
 * They are a function of the stored run alone. Nothing here uses MPI: one rank calls it. */
#pragma once

#include <stdio.h>

#include "z2surf/diagnosis/assessment.h"
#include "z2surf/store/store.h"
#include "z2surf/store/stored_run.h"

enum { SUMMARY_FORMAT = 1 };

typedef struct {
  StoredRun run;
  int replica_count;
  int64_t *replica_iterations;
  int64_t bin, discarded; /* as in the series that was analysed */
  Assessment assessment;
} Summary;

/* Ends a job: analyses the run as last committed to the store, replaces its summary.json
 * atomically, and prints the results to `text` unless that is NULL. A run without measurements is
 * no failure: its results are null. */
bool summary_publish(Store *store, FILE *text, Error *error);

/* Reads and analyses a run. Each override is "analysis.KEY=VALUE". After a failure there is
 * nothing to destroy. */
bool summary_create(const char *directory, const char *const *overrides, int override_count,
                    Summary *summary, Error *error);
void summary_destroy(Summary *summary);

/* The JSON, with a final newline. Release it with free(). */
char *summary_json(const Summary *summary, Error *error);

/* Long tables are thinned out, so the text stays short on any lattice. */
void summary_print(const Summary *summary, bool notes, FILE *stream);
