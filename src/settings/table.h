/* The table of settings; keys.def fills it. */
#pragma once

#include "phrase.h"

typedef enum {
  KIND_INT,
  KIND_INT64,
  KIND_SEED,
  KIND_REAL,
  KIND_CHOICE,
  KIND_PATH,
  KIND_START,
  KIND_TARGET,
  KIND_DURATION,
  KIND_EXTENTS,
  KIND_PATCH,
  KIND_GRID,
  KIND_RANGE,
  KIND_PLATEAU /* a range, or automatic */
} Kind;

/* Where the value of a key that is not given comes from. */
typedef enum {
  ABSENT_FIXED,    /* `fallback`, read as if it had been typed */
  ABSENT_REFUSED,  /* the key is required */
  ABSENT_AT_START, /* chosen at the first start, and from then on the stored value */
  ABSENT_DERIVED   /* from other settings, whenever they are read */
} Absent;

/* What may happen to a value between the jobs of one run. */
typedef enum { CHANGE_NEVER, CHANGE_GROW, CHANGE_FREE } Change;

typedef struct {
  const char *name;
  Kind kind;
  Absent absent;
  Change change;
  size_t offset, size;                    /* of the field in Settings, from FIELD() */
  bool (*used)(const Settings *settings); /* whether it has a meaning; NULL for always */
  double low, high;           /* inclusive bounds of a number, or of each entry of a list */
  const char *const *choices; /* in the order of the field's enum, ended by NULL */
  const char *keyword;        /* may stand for the value, and leaves the field zero */
  const char *fallback;       /* the default: a value if it is fixed, or else a description */
  const char *unless;         /* the help's addition to a fixed default that has exceptions */
  const char *before;         /* the value that gives the chain of a run stored without the key */
  const char *example;
  const char *meaning;
} Setting;

static inline bool setting_takes_path(const Setting *setting) {
  return setting->kind == KIND_PATH || setting->kind == KIND_START;
}

static inline bool setting_takes_range(const Setting *setting) {
  return setting->kind == KIND_RANGE || setting->kind == KIND_PLATEAU;
}

static inline bool setting_takes_list(const Setting *setting) {
  return setting->kind == KIND_EXTENTS || setting->kind == KIND_GRID ||
         setting_takes_range(setting);
}

extern const Setting setting_table[SETTING_COUNT];

static inline const void *setting_field(const Settings *settings, SettingKey key) {
  return (const char *)settings + setting_table[key].offset;
}

/* SETTING_COUNT if there is no such key. */
SettingKey setting_find(const char *name);

/* The two halves of a key: "lattice" and "beta". */
Phrase setting_group(SettingKey key);
const char *setting_member(SettingKey key);

bool setting_is_group(const char *name);

/* Whether the key has a meaning for this algorithm and weight, after rules_apply. */
bool setting_is_used(const Settings *settings, SettingKey key);
