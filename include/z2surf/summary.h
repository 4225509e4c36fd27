/* A run's results as JSON and as text; docs/results.md describes both.
 *
 * They are a function of the stored run alone. Nothing here uses MPI: one rank calls it. */
#pragma once

#include <stdio.h>

#include "z2surf/error.h"

/* Ends a job: analyses the run as last committed to `directory`, replaces its summary.json
 * atomically, and prints the results to `text` unless that is NULL. A run without measurements is
 * no failure: its results are null. */
bool summary_publish(const char *directory, FILE *text, Error *error);
