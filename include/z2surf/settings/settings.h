/* The settings of a run: read from a file, completed with defaults, stored, and compared on resume.
 *
 * A command calls settings_read, looks in `output` for a stored run, and then calls either
 * settings_resolve or settings_resume. Nothing here uses MPI or writes a file. A bad setting fails
 * with STATUS_USAGE and a message of the form "FILE:LINE: KEY: the fault and its mend". */
#pragma once

#include "z2surf/base/error.h"
#include "z2surf/bins/calendar.h"
#include "z2surf/cubes/kernel.h"
#include "z2surf/diagnosis/assessment.h"
#include "z2surf/lattice/grid.h"

#include <jansson.h>
#include <stddef.h>
#include <stdio.h>

typedef enum {
#define SETTING(key, ...) SETTING_##key,
#include "z2surf/settings/keys.def"
#undef SETTING

  SETTING_COUNT
} SettingKey;

enum { SETTINGS_PATH_SIZE = 2048, SETTINGS_PLACE_SIZE = 256 };

typedef struct {
  Grid grid; /* all 0 if the program chooses; otherwise every entry is from 1 to its extent */
  KernelChoice kernel;
  double checkpoint_every; /* seconds, above 0 */
  double walltime;         /* seconds; 0 if there is no limit */
} JobSettings;

typedef struct {
  bool automatic_plateau;
  int plateau[2]; /* the first and last y of the effective mass, unless the plateau is automatic */
  double s_tau;   /* the S of the Gamma-method's window */
  int64_t discard;
} AnalysisSettings;

/* Plain data without pointers, so it can be copied and broadcast as bytes.
 *
 * What the algorithm or the weight does not use holds a fixed value and is not stored: without
 * lines, shifts is 0 and the weight is constant; an unused c is 1, an unused mass or tension 0. */
typedef struct {
  Model model;
  char output[SETTINGS_PATH_SIZE]; /* absolute, or relative to the working directory */
  char start[SETTINGS_PATH_SIZE];  /* "cold", "hot", or such a path */
  int64_t thermalization, max_thermalization;
  int64_t iterations;    /* 0 if only the error ends the run */
  double relative_error; /* 0 if none is asked for */
  Label target;          /* may be empty if none is */
  int64_t bin;           /* need not divide the iterations */
  Binning binning;
  int replicas;
  JobSettings job;
  AnalysisSettings analysis;

  char source[SETTINGS_PLACE_SIZE];               /* the settings file, for messages */
  char given[SETTING_COUNT][SETTINGS_PLACE_SIZE]; /* "FILE:LINE", "--set", or empty */
  bool
      defaulted[SETTING_COUNT]; /* whether the value is a default, of today or of the run's start */
} Settings;

/* Reads the file and then the overrides, each "KEY=VALUE", of which the last for a key counts.
 * On success every value is valid and every default is filled in, `output` too, except those that
 * are chosen at the start. */
bool settings_read(const char *path, const char *const *overrides, int override_count,
                   Settings *settings, Error *error);

/* The same for a file's bytes in memory. `path` names it and anchors its @include lines. */
bool settings_parse(const char *path, const char *bytes, size_t size, const char *const *overrides,
                    int override_count, Settings *settings, Error *error);

/* Completes the settings for a run's first start on `ranks` ranks, all but the checksum of a run
 * that it starts from. */
bool settings_resolve(Settings *settings, int ranks, Error *error);

/* Refuses what only a stored run may have. It takes settings that are complete or not. */
bool settings_check_new(const Settings *settings, Error *error);

/* Completes the settings to continue a stored run. A key that is not given takes the stored value
 * if that was a default too, or if it is chosen at the start. run.output, job.*, analysis.* and
 * what ends the run may differ, and replicas may grow. Any other difference fails, with both values
 * in the message. */
bool settings_resume(Settings *settings, const Settings *stored, Error *error);

/* Whether they differ in more than where and how a job runs. */
bool settings_differ(const Settings *a, const Settings *b);

/* Of complete settings. */
/* Roughly, the seconds of one core that the snake would save on the worm's way to its target:
 * infinite without an error to reach, and negative if it would not, or for another algorithm. */
double settings_snake_saves(const Settings *settings);

Calendar settings_calendar(const Settings *settings);
Analysis settings_analysis(const Settings *settings);

/* The iterations after which the run ends at the latest: those given, or all that are possible. */
int64_t settings_length(const Settings *settings);

bool settings_starts_hot(const Settings *settings);
bool settings_starts_from_run(const Settings *settings);

/* Applies overrides of analysis.* to stored settings, and refuses those of other keys. */
bool settings_override_analysis(Settings *settings, const char *const *overrides,
                                int override_count, Error *error);

/* Complete settings as a new object, nested by group. NULL if memory ran out. Doubles round-trip
 * if it is dumped at Jansson's default precision. A seed from 2^63 on is a decimal string. */
json_t *settings_to_json(const Settings *settings);

/* The keys that no later job may change, which decide the measurements, as a new flat object. */
json_t *settings_lasting_to_json(const Settings *settings);

/* The keys that are `defaulted`, as a new list. */
json_t *settings_defaulted_to_json(const Settings *settings);

/* The inverse of both; `defaulted` is NULL for format 1, which has no such list. A key that the run
 * lacks gets the value that gives its chain. Stored settings are not the user's fault, so this
 * fails with STATUS_FAILED. */
bool settings_from_json(const json_t *json, const json_t *defaulted, Settings *settings,
                        Error *error);

/* Whether stored settings have a key that this program lacks and cannot ignore, and its name. */
bool settings_json_is_newer(const json_t *json, char key[SETTINGS_PLACE_SIZE]);

/* Prints complete settings as a settings file that reads back equal. */
void settings_print(const Settings *settings, FILE *stream);

/* Prints every key with its meaning, values and default. */
void settings_print_help(FILE *stream);

/* The key as users type it, such as "lattice.beta". */
const char *settings_key_name(SettingKey key);

/* The value as users type it, such as "A1nr". */
const char *settings_algorithm_name(Algorithm algorithm);

bool settings_is_given(const Settings *settings, SettingKey key);

/* Fails with STATUS_USAGE, with the key and the place where it was given before the message. For
 * faults that only a caller can see, such as a grid that does not fit the ranks. */
bool settings_fail(const Settings *settings, SettingKey key, Error *error, const char *format, ...)
    __attribute__((format(printf, 4, 5)));
