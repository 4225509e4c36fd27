/* What the tests of the settings share. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <stdlib.h>
#include <string.h>

#undef fail /* cmocka's macro, not the function of error.h */
#include "z2surf/settings/settings.h"

#define LATTICE "lattice = { extent = [8, 16, 16]; beta = 0.75; };\n"
#define RUN "run = { iterations = 5000; };\n"
#define MINIMAL LATTICE RUN

/* A list of overrides, or of the parts of a message. */
#define LIST(...) ((const char *const[]){__VA_ARGS__, NULL})

static inline bool parse(const char *text, const char *const *overrides, Settings *settings,
                         Error *error) {
  int count = 0;
  while (overrides && overrides[count])
    count++;
  return settings_parse("in/test.cfg", text, strlen(text), overrides, count, settings, error);
}

static inline void assert_sound(bool sound, const Error *error) {
  assert_string_equal(sound ? "no error" : error->message, "no error");
}

/* The settings of a first start on three ranks. */
static inline Settings accepted(const char *text, const char *const *overrides) {
  Settings settings;
  Error error = {0};
  assert_sound(parse(text, overrides, &settings, &error) && settings_resolve(&settings, 3, &error),
               &error);
  return settings;
}

static inline void assert_message(bool sound, const Error *error, const char *const *parts) {
  assert_string_equal(sound ? "accepted" : parts[0], parts[0]);
  assert_int_equal(error->status, STATUS_USAGE);
  for (; *parts; parts++)
    assert_string_equal(strstr(error->message, *parts) ? *parts : error->message, *parts);
}

static inline void refused(const char *text, const char *const *overrides,
                           const char *const *parts) {
  Settings settings;
  Error error = {0};
  bool sound = parse(text, overrides, &settings, &error) && settings_resolve(&settings, 3, &error);
  assert_message(sound, &error, parts);
}

/* Field by field, so that it does not rely on the table that is under test. */
static inline void assert_same(const Settings *a, const Settings *b) {
  const Model *x = &a->model, *y = &b->model;
  assert_memory_equal(&x->geometry, &y->geometry, sizeof x->geometry);
  assert_true(x->beta == y->beta && x->c == y->c);
  assert_true(x->mass == y->mass && x->string_tension == y->string_tension);
  assert_true(x->algorithm == y->algorithm && x->weight == y->weight && x->seed == y->seed);
  assert_true(x->patch == y->patch && x->sweeps == y->sweeps && x->shifts == y->shifts);
  assert_string_equal(a->output, b->output);
  assert_true(a->thermalization == b->thermalization && a->iterations == b->iterations);
  assert_true(a->bin == b->bin && a->replicas == b->replicas);
  assert_memory_equal(&a->job.grid, &b->job.grid, sizeof a->job.grid);
  assert_true(a->job.kernel == b->job.kernel && a->job.walltime == b->job.walltime);
  assert_true(a->job.checkpoint_every == b->job.checkpoint_every);
  assert_true(a->analysis.automatic_plateau == b->analysis.automatic_plateau);
  assert_memory_equal(a->analysis.plateau, b->analysis.plateau, sizeof a->analysis.plateau);
  assert_true(a->analysis.s_tau == b->analysis.s_tau);
}
