/* What the user is told about a run's results. */
#pragma once

#include "z2surf/estimators/evidence.h"

/* What a result rests on, or is about. Each result names its topics, and a diagnostic affects those
 * that share one with it. */
enum {
  TOPIC_SURFACE = 1 << 0,      /* every result has it */
  TOPIC_VACUUM = 1 << 1,       /* means over the visits to the vacuum */
  TOPIC_SECTORS = 1 << 2,      /* the wrapping numbers */
  TOPIC_LINES = 1 << 3,        /* the moves of the lines */
  TOPIC_LINES_VACUUM = 1 << 4, /* G and C divided by their value at u = v */
  TOPIC_POINTS = 1 << 5,       /* G at single separations */
  TOPIC_SLICES = 1 << 6,       /* C(y) at single distances */
  TOPIC_PLATEAU = 1 << 7,
  /* Whatever is found at a further place. */
  TOPIC_OTHER_AXES = 1 << 8,
  TOPIC_OTHER_LINES = 1 << 9,
  TOPICS_NORMALISED = TOPIC_VACUUM | TOPIC_LINES_VACUUM
};

/* The topics of a remark on a place, which at the first are these. */
static inline unsigned topics_at(const Place *place, unsigned topics) {
  return place->number > 0 ? TOPIC_OTHER_LINES : place->axis > 0 ? TOPIC_OTHER_AXES : topics;
}

typedef enum {
  GRADE_NOTE,
  GRADE_WARNING,        /* the results that it affects are not fit to publish */
  GRADE_LASTING_WARNING /* nor would they be after a longer run */
} Grade;

typedef struct {
  char *text;
  Grade grade;
  unsigned topics;
  int named_count; /* results that it affects whatever their topics */
  const struct Result **named;
} Diagnostic;

typedef struct {
  int count;
  Diagnostic *items;
} Diagnostics;

/* The new item stays where it is until the next is added. */
Diagnostic *diagnostics_add(Diagnostics *diagnostics, Grade grade, unsigned topics,
                            const char *format, ...) __attribute__((format(printf, 4, 5)));
void diagnostic_name(Diagnostic *diagnostic, const struct Result *result);
void diagnostics_destroy(Diagnostics *diagnostics);

bool diagnostic_affects(const Diagnostic *diagnostic, const struct Result *result);

/* The first of the gravest that affect the result, or NULL. */
const Diagnostic *diagnostics_gravest(const Diagnostics *diagnostics, const struct Result *result);
