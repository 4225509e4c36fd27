/* What a scan can vary, and the settings that a choice of values gives. */
#pragma once

#include "z2surf/base/words.h"
#include "z2surf/settings/held_file.h"

typedef struct {
  const char *name;  /* "update.patch" or "L0" */
  const char *label; /* in a directory's name: "patch" or "L0" */
  SettingKey key;
  unsigned directions; /* as bits: the extents that it sets, or 0 if it sets the whole key */
} Variable;

enum { VARIABLE_COUNT = SETTING_COUNT + 4 };

/* All that there are, from 0. */
Variable variable_at(int index);

/* Whether a word is meant as a variable, also if it is misspelt. */
bool variable_is_meant(const char *word);
bool variable_find(const char *word, Variable *variable, Error *error);

typedef struct {
  Variable variable;
  const char *value;
} Assignment;

/* Later assignments overwrite earlier ones. */
typedef struct {
  int count;
  Assignment list[2 * VARIABLE_COUNT];
} Choice;

/* The file and the overrides that all points have in common, and what those give alone. */
typedef struct {
  HeldFile file;
  const char *const *overrides;
  int override_count;
  Settings settings;
} Source;

/* As settings_read(). run.output is the directory that is named after the choice. */
bool choice_settings(const Choice *choice, const Source *source, Settings *settings, Error *error);

/* The inverse of that naming, for what follows the source's run.output. False if no choice has
 * this name. `start` is the run's run.start, or "": a path may look like further variables.
 * `values` keeps the texts. */
bool choice_from_name(const char *suffix, const char *start, Choice *choice, Words *values);

bool choice_sets(const Choice *choice, SettingKey key);
