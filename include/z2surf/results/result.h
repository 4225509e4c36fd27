/* A result: one file that gives its key, its shape, its computation, and why it may be missing.
 * catalogue.def lists them all, and the summaries, targets and checks loop over that list.
 * docs/results.md defines them for users. */
#pragma once

#include <jansson.h>

#include "z2surf/results/diagnostics.h"
#include "z2surf/snake/stations.h"

typedef struct Result Result;

/* A result at one place. */
typedef struct {
  const Result *result;
  Place place;
  int count;
  Estimate *entries; /* start as unknown */
  void *detail;      /* whatever else the result keeps; released with free() */
} Finding;

typedef struct {
  int count;
  Finding *items; /* by place, and at each in the catalogue's order */
} Findings;

/* One without entries if there is none. A NULL place is the first. */
const Finding *findings_get(const Findings *findings, const Result *result, const Place *place);
void findings_destroy(Findings *findings);

int finding_known_count(const Finding *finding);

/* Whether it comes once, once for each family of lines, or once for each of their axes. */
typedef enum { SCOPE_RUN, SCOPE_FAMILY, SCOPE_AXIS } Scope;

typedef struct {
  char text[48];
} Label;

Label label_of(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Only the key and the label are required, and `block` or `compute`. */
struct Result {
  const char *key;   /* in the JSON, and of a target */
  const char *label; /* in the text */
  Scope scope;
  unsigned topics; /* see diagnostics.h */

  /* Whether a model has it at all. Without lines none has one of a family or an axis. */
  bool (*applies)(const Model *model);

  /* Without a count it is one number. With one it is a list, or a map if the entries have names. */
  int (*count)(const Model *model, const Place *place);
  Label (*entry_name)(const Model *model, int index);
  const char *index_key; /* names its table in the text; an axis's entry repeats its index so */
  bool logarithmic;      /* the entries are logarithms, whose error is a relative one */
  bool keeps_unknown;    /* an unknown entry is an object of nulls, and not null */

  /* The block that it is made from. Unless there is `compute`, entry i is offset + slope times the
   * value of column i, by default the value itself. */
  const char *block;
  void (*rescale)(const Model *model, double *offset, double *slope);
  void (*compute)(Evidence *evidence, Finding *finding);

  /* Says why entries are missing or doubtful. All findings of its place are there by then. */
  void (*explain)(Evidence *evidence, const Findings *findings, Diagnostics *diagnostics);

  /* The checks of autocorrelation and of the replicas look at its entries, unless it is `derived`
   * from results that they look at. They call it by `noun` in place of the label, and what they
   * find also affects the topics of its `kin`. */
  bool derived;
  const char *noun;
  unsigned kin;

  /* As a target: why no run of the model can estimate an entry, or NULL; the largest distance of
   * the lines that enters it; and why no longer run would give it this relative error, or NULL. */
  const char *(*obstacle)(const Analysis *analysis, int index);
  int (*distance)(const Model *model, int index);
  const char *(*limit)(const Finding *finding, double relative_error);

  /* Whether a snake with these stations measures an entry; NULL if any does. */
  bool (*is_covered)(const Analysis *analysis, const Stations *stations, int index);

  /* Further members of an entry's object in the JSON, as a new object. */
  json_t *(*describe)(const Analysis *analysis, const Finding *finding, int index);

  /* In the text: whether an entry is shown; what follows it; and a footnote to a table in which
   * anything does. */
  bool (*is_shown)(const Model *model, const Place *place, int index);
  Label (*remark)(const Finding *finding, int index);
  const char *footnote;

  /* For a list that the tables of the axes show in two columns: their headings, and the entry in a
   * row of one, or -1. */
  const char *headings[2];
  int (*entry_in_table)(const Place *place, int column, int row);
};

#define RESULT(name) extern const Result name##_result;
#include "z2surf/catalogue.def"
#undef RESULT

bool result_applies(const Result *result, const Model *model);
int result_count(const Result *result, const Model *model, const Place *place);

/* What `rescale` gives, or 0 and 1. */
void result_rescale(const Result *result, const Model *model, double *offset, double *slope);

/* The estimate of a value, rescaled. It destroys the value. */
Estimate result_rescaled(const Result *result, const Model *model, Quantity value);

/* What a result without `compute` does. */
void result_from_block(Evidence *evidence, Finding *finding);
