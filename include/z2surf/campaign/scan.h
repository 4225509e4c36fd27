/* From a command's words to points, with their directories and seeds. For one rank.
 *
 * docs/campaigns.md gives the rules. Names and seeds must never change, or a scan that an earlier
 * release began would not go on. */
#pragma once

#include "z2surf/campaign/points.h"

typedef struct {
  const char *const *words; /* CONFIG VARIABLE VALUE... */
  int word_count;
  bool lists_runs;              /* the words are CONFIG [KEY=VALUE]... for each point instead */
  const char *const *overrides; /* for all points */
  int override_count;
  int part, parts; /* only the points whose number is `part` modulo `parts` */
  bool will_run;   /* then it tells other jobs of its names; otherwise it writes nothing */
  FILE *notes;     /* for what the user may not expect */
} ScanRequest;

typedef struct {
  Points points;
  struct Claim *announcement;
} Scan;

/* Every point's settings are valid, or it fails with STATUS_USAGE and has written nothing. Destroy
 * the result after a failure too. */
bool scan_make(const ScanRequest *request, Scan *scan, Error *error);
void scan_destroy(Scan *scan);
