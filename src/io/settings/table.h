/* The table of settings, and values on their way into and out of a Settings. */
#pragma once

#include "z2surf/settings.h"

typedef enum {
  KIND_INT,
  KIND_INT64,
  KIND_SEED,
  KIND_REAL,
  KIND_CHOICE,
  KIND_PATH,
  KIND_DURATION,
  KIND_EXTENTS,
  KIND_PATCH,
  KIND_GRID,
  KIND_PLATEAU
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
  size_t offset;              /* of the field in Settings */
  double low, high;           /* inclusive bounds of a number, or of each entry of a list */
  const char *const *choices; /* in the order of the field's enum, ended by NULL */
  const char *keyword;        /* may stand for the value, and leaves the field zero */
  const char *fallback;       /* the default: a value if it is fixed, or else a description */
  const char *example;
  const char *meaning;
} Setting;

extern const Setting setting_table[SETTING_COUNT];

/* A phrase for a message. It is returned by value, so `f().text` lasts for one statement. */
typedef struct {
  char text[SETTINGS_PLACE_SIZE];
} Phrase;

Phrase phrase(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* SETTING_COUNT if there is no such key. */
SettingKey setting_find(const char *name);

/* The two halves of a key: "lattice" and "beta". */
Phrase setting_group(SettingKey key);
const char *setting_member(SettingKey key);

bool setting_is_group(const char *name);

/* The values that a key takes, such as "a whole number from 0 to 4096". */
Phrase setting_values(SettingKey key);

/* Fails for a name that is not a key, and suggests the nearest one. */
bool setting_fail_unknown(const char *place, const char *name, Error *error);

/* A value as it was typed. `count` may exceed the words kept, since no key takes a longer list. */
typedef struct {
  const char *words[MAX_DIMENSION];
  int count;
  bool is_list;
  bool quoted, bare;  /* how a file has it; neither is set where quotes mean nothing */
  bool suspect_comma; /* a comma of the list may have been meant as a decimal comma */
} Value;

/* Checks a value and stores it. Messages take their place from settings->given. */
bool value_store(Settings *settings, SettingKey key, const Value *value, Error *error);

/* Stores the keys of a settings file, but for those marked in `skip`. */
bool file_store(Settings *settings, const char *path, const char *bytes, size_t size,
                const bool skip[SETTING_COUNT], Error *error);

/* Fills in the fixed defaults, drops what is unused, and checks the keys against each other. */
bool rules_apply(Settings *settings, Error *error);

bool rules_check_plateau(const Settings *settings, Error *error);

/* For complete settings: the run must not exhaust the generator's counter. */
bool rules_check_length(const Settings *settings, Error *error);

/* Whether the key has a meaning for this algorithm and weight, after rules_apply. */
bool setting_is_used(const Settings *settings, SettingKey key);

/* A value as a settings file has it, or "not set". Equal text means equal values, but for paths,
 * which may be cut short. */
Phrase value_text(const Settings *settings, SettingKey key);
