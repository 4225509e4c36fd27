/* The runs of a campaign, each with its settings. Nothing here communicates or writes. */
#pragma once

#include "z2surf/settings/settings.h"

enum { MAX_POINTS = 10000, NO_POINT = -1 };

/* Settings take some 15 kB, so a point keeps only the words in which they differ from others. */
typedef struct {
  int count;
  struct ChangedWord *words;
} Changes;

Changes changes_make(const Settings *from, const Settings *to);
void changes_apply(const Changes *changes, const Settings *from, Settings *to);
void changes_destroy(Changes *changes);

typedef struct {
  char *directory;
  uint64_t seed;
  Changes changes;
  int origin; /* the point from whose surface it starts, or NO_POINT */
} ScanPoint;

/* All zero, it is empty. */
typedef struct {
  int count;
  ScanPoint *list;
  Settings first; /* from which the changes count */
} Points;

/* The settings are as from settings_read(). */
void points_add(Points *points, const Settings *settings);
void points_settings(const Points *points, int point, Settings *settings);

/* Puts a point in another directory, with another seed. */
void points_move(Points *points, int point, const char *directory, uint64_t seed);

/* Fails if two points have one directory. */
bool points_check_apart(const Points *points, Error *error);

/* Keeps the points whose number is `part` modulo `parts`. */
void points_keep_share(Points *points, int part, int parts);

/* Finds each point's origin. Call it once the list is final. */
void points_link(Points *points);

void points_destroy(Points *points);
