#include "table.h"

#include <string.h>

#define FIELD(member) offsetof(Settings, member)

static const char *const algorithms[] = {"A1", "A2", "A1nr", "A2nr", "CF", "cluster", NULL};
static const char *const weight_forms[] = {"constant", "bessel", "axis", "adaptive", NULL};
static const char *const kernels[] = {"auto", "avx512", "avx2", "portable", NULL};

/* Round, and below MAX_STEPS, so that sums of counts cannot overflow. */
#define MAX_COUNT 1e16

const Setting setting_table[SETTING_COUNT] = {
    [SETTING_EXTENT] = {.name = "lattice.extent",
                        .kind = KIND_EXTENTS,
                        .absent = ABSENT_REFUSED,
                        .offset = FIELD(model.geometry),
                        .low = 2,
                        .high = MAX_EXTENT,
                        .fallback = "required",
                        .example = "[24, 64, 64]",
                        .meaning = "Sites along each direction, L0 first"},
    /* Within these bounds t = tanh(beta) is below 1, and t^6 is a normal double. */
    [SETTING_BETA] = {.name = "lattice.beta",
                      .kind = KIND_REAL,
                      .absent = ABSENT_REFUSED,
                      .offset = FIELD(model.beta),
                      .low = 1e-50,
                      .high = 18,
                      .fallback = "required",
                      .example = "0.73107",
                      .meaning = "The inverse gauge coupling"},
    [SETTING_ALGORITHM] = {.name = "update.algorithm",
                           .kind = KIND_CHOICE,
                           .offset = FIELD(model.algorithm),
                           .choices = algorithms,
                           .fallback = "A1",
                           .example = "\"A2\"",
                           .meaning = "The update; CF and cluster have no Polyakov lines"},
    [SETTING_PATCH] = {.name = "update.patch",
                       .kind = KIND_PATCH,
                       .offset = FIELD(model.patch),
                       .low = 2,
                       .high = MAX_EXTENT,
                       .keyword = "all",
                       .fallback = "all",
                       .example = "8",
                       .meaning = "Width of the region around the moving line that a round sweeps"},
    [SETTING_SWEEPS] = {.name = "update.sweeps",
                        .kind = KIND_INT,
                        .absent = ABSENT_AT_START,
                        .offset = FIELD(model.sweeps),
                        .high = MAX_SWEEPS,
                        .fallback = "tuned for the lattice and update",
                        .example = "1",
                        .meaning = "CF passes a round, or after each cluster update"},
    [SETTING_SHIFTS] = {.name = "update.shifts",
                        .kind = KIND_INT,
                        .absent = ABSENT_AT_START,
                        .offset = FIELD(model.shifts),
                        .high = MAX_SHIFTS,
                        .fallback = "16 with patch 2, else tuned",
                        .example = "16",
                        .meaning = "PS steps a round"},
    [SETTING_WEIGHT_FORM] = {.name = "weight.form",
                             .kind = KIND_CHOICE,
                             .absent = ABSENT_DERIVED,
                             .offset = FIELD(model.weight),
                             .choices = weight_forms,
                             .fallback = "adaptive, or constant if weight.c is given",
                             .example = "\"axis\"",
                             .meaning =
                                 "The weight of the lines' separation; it changes errors only"},
    /* The widest powers of ten within exp(+-MAX_LOG_WEIGHT_STEP). */
    [SETTING_WEIGHT_C] = {.name = "weight.c",
                          .kind = KIND_REAL,
                          .offset = FIELD(model.c),
                          .low = 1e-43,
                          .high = 1e43,
                          .fallback = "1",
                          .example = "0.25",
                          .meaning = "The constant of the constant weight"},
    [SETTING_WEIGHT_MASS] = {.name = "weight.mass",
                             .kind = KIND_REAL,
                             .absent = ABSENT_DERIVED,
                             .offset = FIELD(model.mass),
                             .low = 1e-30,
                             .high = MAX_LOG_WEIGHT_STEP,
                             .fallback = "none",
                             .example = "1.03",
                             .meaning = "A guess of the string's energy, for bessel and axis"},
    [SETTING_STRING_TENSION] = {.name = "weight.string_tension",
                                .kind = KIND_REAL,
                                .absent = ABSENT_DERIVED,
                                .offset = FIELD(model.string_tension),
                                .low = 1e-30,
                                .high = MAX_LOG_WEIGHT_STEP,
                                .fallback = "none",
                                .example = "0.044",
                                .meaning =
                                    "A guess of the string tension, in place of weight.mass"},
    [SETTING_OUTPUT] = {.name = "run.output",
                        .kind = KIND_PATH,
                        .absent = ABSENT_DERIVED,
                        .change = CHANGE_FREE,
                        .offset = FIELD(output),
                        .fallback = "runs/NAME for the file NAME.cfg",
                        .example = "\"runs/torelon\"",
                        .meaning = "The run directory, absolute or from the working directory"},
    [SETTING_SEED] = {.name = "run.seed",
                      .kind = KIND_SEED,
                      .offset = FIELD(model.seed),
                      .fallback = "1",
                      .example = "7",
                      .meaning = "The key of all random numbers"},
    [SETTING_THERMALIZATION] = {.name = "run.thermalization",
                                .kind = KIND_INT64,
                                .offset = FIELD(thermalization),
                                .high = MAX_COUNT,
                                .fallback = "1000",
                                .example = "1000",
                                .meaning = "Iterations that each replica discards"},
    [SETTING_ITERATIONS] = {.name = "run.iterations",
                            .kind = KIND_INT64,
                            .absent = ABSENT_REFUSED,
                            .change = CHANGE_GROW,
                            .offset = FIELD(iterations),
                            .low = 1,
                            .high = MAX_COUNT,
                            .fallback = "required",
                            .example = "100000",
                            .meaning = "Iterations that each replica measures"},
    [SETTING_BIN] = {.name = "run.bin",
                     .kind = KIND_INT64,
                     .absent = ABSENT_AT_START,
                     .offset = FIELD(bin),
                     .low = 1,
                     .high = MAX_COUNT,
                     .fallback = "what gives about 1000 bins",
                     .example = "100",
                     .meaning = "Iterations in a stored bin"},
    [SETTING_REPLICAS] = {.name = "run.replicas",
                          .kind = KIND_INT,
                          .absent = ABSENT_AT_START,
                          .change = CHANGE_GROW,
                          .offset = FIELD(replicas),
                          .low = 1,
                          .high = MAX_REPLICAS,
                          .fallback = "1; with a finite patch, the number of ranks",
                          .example = "4",
                          .meaning = "Independent chains"},
    [SETTING_GRID] = {.name = "job.grid",
                      .kind = KIND_GRID,
                      .change = CHANGE_FREE,
                      .offset = FIELD(job.grid),
                      .low = 1,
                      .high = MAX_EXTENT,
                      .keyword = "auto",
                      .fallback = "auto",
                      .example = "[1, 2, 2]",
                      .meaning = "Ranks of one chain along each direction"},
    [SETTING_KERNEL] = {.name = "job.kernel",
                        .kind = KIND_CHOICE,
                        .change = CHANGE_FREE,
                        .offset = FIELD(job.kernel),
                        .choices = kernels,
                        .fallback = "auto",
                        .example = "\"avx2\"",
                        .meaning = "The instruction set of the cube flips"},
    [SETTING_CHECKPOINT_EVERY] = {.name = "job.checkpoint_every",
                                  .kind = KIND_DURATION,
                                  .change = CHANGE_FREE,
                                  .offset = FIELD(job.checkpoint_every),
                                  .low = 1e-9,
                                  .high = 1e9,
                                  .fallback = "10m",
                                  .example = "\"10m\"",
                                  .meaning = "Time between checkpoints"},
    [SETTING_WALLTIME] = {.name = "job.walltime",
                          .kind = KIND_DURATION,
                          .change = CHANGE_FREE,
                          .offset = FIELD(job.walltime),
                          .low = 1e-9,
                          .high = 1e9,
                          .keyword = "none",
                          .fallback = "none",
                          .example = "\"23:50:00\"",
                          .meaning = "Time within which the job stops, besides Slurm's end time"},
    [SETTING_PLATEAU] = {.name = "analysis.plateau",
                         .kind = KIND_PLATEAU,
                         .change = CHANGE_FREE,
                         .offset = FIELD(analysis.plateau),
                         .high = 0.5 * MAX_EXTENT,
                         .keyword = "auto",
                         .fallback = "auto",
                         .example = "[8, 20]",
                         .meaning = "The first and last y of the plateau that gives E0"},
    [SETTING_S_TAU] = {.name = "analysis.s_tau",
                       .kind = KIND_REAL,
                       .change = CHANGE_FREE,
                       .offset = FIELD(analysis.s_tau),
                       .low = 0.1,
                       .high = 100,
                       .fallback = "2",
                       .example = "1.5",
                       .meaning = "The factor S of the Gamma-method's window"},
};

const char *settings_key_name(SettingKey key) {
  return setting_table[key].name;
}

const char *settings_algorithm_name(Algorithm algorithm) {
  return algorithms[algorithm];
}

SettingKey setting_find(const char *name) {
  SettingKey key = 0;
  while (key < SETTING_COUNT && strcmp(name, setting_table[key].name) != 0)
    key++;
  return key;
}

Phrase setting_group(SettingKey key) {
  const char *name = setting_table[key].name;
  return phrase("%.*s", (int)strcspn(name, "."), name);
}

const char *setting_member(SettingKey key) {
  const char *name = setting_table[key].name;
  return name + strcspn(name, ".") + 1;
}

bool setting_is_group(const char *name) {
  for (SettingKey key = 0; key < SETTING_COUNT; key++)
    if (strcmp(name, setting_group(key).text) == 0)
      return true;
  return false;
}
