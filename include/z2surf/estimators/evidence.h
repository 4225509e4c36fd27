/* What results are computed from: a run's bins, the choices of its analysis, and the work that
 * several results share. */
#pragma once

#include "z2surf/model/lines.h"
#include "z2surf/stats/decay.h"
#include "z2surf/stats/sample.h"

/* One entry of a result. */
typedef struct {
  const struct Result *result;
  int index;
} Target;

typedef struct {
  Model model;
  int64_t thermalization; /* the shortest of the replicas */
  bool starts_cold;
  double s_tau;
  bool automatic_plateau;
  Range plateau;         /* unless it is automatic */
  Target target;         /* without a result if there is none */
  double relative_error; /* that is asked of the target, or 0 */
} Analysis;

/* Which lines a result is of, and along which of their axes. The summary gives the first axis of
 * the first family at its top, with the results of the whole run. */
typedef struct {
  Family family; /* all 0 without lines */
  int number, axis;
} Place;

Place place_first(const Model *model);

/* Steps on to the next axis that is not equivalent to an earlier one. False after the last. */
bool place_next(const Model *model, Place *place);

typedef struct Evidence Evidence;

typedef struct {
  void *(*create)(Evidence *evidence);
  void (*destroy)(void *work);
  void *work;
} SharedWork;

struct Evidence {
  const Analysis *analysis;
  const Model *model;
  const Measured *measured;
  Sample samples[TABLE_COUNT];
  Place place; /* of the results that are being computed */
  int shared_count;
  SharedWork *shared;
};

/* At the first place. Both arguments must outlive it, and it may not move once it has been used. */
Evidence evidence_create(const Analysis *analysis, const Measured *measured);
void evidence_destroy(Evidence *evidence);

/* What create() makes at the present place. It is made once, and kept until the place changes. */
void *evidence_shared(Evidence *evidence, void *(*create)(Evidence *), void (*destroy)(void *));
void evidence_move(Evidence *evidence, Place place);

/* NULL if the model has no such block. One that the run does not store reads as zeros. */
const ColumnBlock *evidence_block(const Evidence *evidence, const char *name);

/* Of a block with a single column and no log_scale, as in sample.h; 0 if there is none. */
double evidence_sum(const Evidence *evidence, const char *name);
int64_t evidence_bins_with(const Evidence *evidence, const char *name);
bool evidence_supports(const Evidence *evidence, const char *name);

/* Whether that counts so few events that errors which rest on them are themselves uncertain. */
bool evidence_is_rare(const Evidence *evidence, const char *name);

/* The value of a column of a block without a log_scale. It is not known unless the run stores the
 * block and has seen enough of its denominator. */
Quantity evidence_value(const Evidence *evidence, const char *name, int index);
