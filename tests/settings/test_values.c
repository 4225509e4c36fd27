/* Values, defaults and the rules between keys. */
#include "support.h"
#include "z2surf/model/tuning.h"

#include <math.h>

static void every_key_reaches_its_field(void **state) {
  (void)state;
  Settings got =
      accepted("lattice = { extent = [24, 64, 32, 5]; beta = 0.73107; };\n"
               "update = { algorithm = \"A2nr\"; patch = \"all\"; sweeps = 3; shifts = 77; };\n"
               "weight = { form = \"axis\"; string_tension = 0.044; };\n"
               "run = { output = \"my runs/x\"; seed = 9; thermalization = 11; iterations = 12;\n"
               "        bin = 5; replicas = 6; };\n"
               "job = { grid = [1, 2, 3, 4]; kernel = \"avx2\"; checkpoint_every = \"0.5s\";\n"
               "        walltime = \"23:50:00\"; };\n"
               "analysis = { plateau = [8, 20]; s_tau = 1.5; };\n",
               NULL);
  Settings wanted = {.model = {.geometry = {4, {24, 64, 32, 5}},
                               .beta = 0.73107,
                               .algorithm = ALGORITHM_A2NR,
                               .patch = PATCH_ALL,
                               .sweeps = 3,
                               .shifts = 77,
                               .weight = WEIGHT_AXIS,
                               .c = 1,
                               .string_tension = 0.044,
                               .seed = 9},
                     .output = "my runs/x",
                     .thermalization = 11,
                     .iterations = 12,
                     .bin = 5,
                     .replicas = 6,
                     .job = {{{1, 2, 3, 4}}, KERNEL_AVX2, 0.5, 85800},
                     .analysis = {.plateau = {8, 20}, .s_tau = 1.5}};
  assert_same(&got, &wanted);
  assert_string_equal(got.given[SETTING_BIN], "in/test.cfg:5");
}

static void defaults(void **state) {
  (void)state;
  Settings got = accepted(MINIMAL, NULL);
  Settings wanted = {.model = {.geometry = {3, {8, 16, 16}},
                               .beta = 0.75,
                               .algorithm = ALGORITHM_A1,
                               .weight = WEIGHT_ADAPTIVE,
                               .c = 1,
                               .seed = 1},
                     .output = "runs/test",
                     .thermalization = 1000,
                     .iterations = 5000,
                     .bin = 1,
                     .replicas = 1,
                     .job = {.checkpoint_every = 600},
                     .analysis = {.automatic_plateau = true, .s_tau = 2}};
  wanted.model.sweeps = tuning_sweeps(&wanted.model);
  wanted.model.shifts = tuning_shifts(&wanted.model);
  assert_same(&got, &wanted);
  assert_false(settings_is_given(&got, SETTING_SEED));
  assert_int_equal(accepted(MINIMAL, LIST("update.patch=2")).replicas, 3);
  assert_int_equal(accepted(MINIMAL, LIST("update.patch=2")).model.shifts, 16);
  assert_true(got.binning == BINNING_GROWING && got.max_thermalization == 1024000);
  got = accepted(MINIMAL, LIST("run.bin=7", "run.thermalization=30"));
  assert_true(got.binning == BINNING_FIXED && got.max_thermalization == 30);
  assert_int_equal(accepted(MINIMAL, LIST("run.max_thermalization=40")).thermalization, 40);
  refused(LATTICE, NULL, LIST("in/test.cfg: run.iterations: is missing", "run = { iterations ="));
}

static void extents_as_they_are_printed(void **state) {
  (void)state;
  static const char *const spellings[] = {
      "lattice.extent=24x64x48",     "lattice.extent=24X64X48",
      "lattice.extent=24 x 64 x 48", "lattice.extent=24\u00d764\u00d748",
      "lattice.extent=\"24x64x48\"", "lattice.extent=0x18,64,0x30"};
  for (size_t i = 0; i < sizeof spellings / sizeof *spellings; i++) {
    Settings got = accepted(MINIMAL, LIST(spellings[i]));
    assert_memory_equal(&got.model.geometry, (&(Geometry){3, {24, 64, 48}}), sizeof(Geometry));
  }
  refused(MINIMAL, LIST("lattice.extent=24x64"), LIST("a list of 2"));
  refused(MINIMAL, LIST("lattice.extent=24xx64"), LIST("lattice.extent"));
}

static void targets(void **state) {
  (void)state;
  static const char *const named[][2] = {{"run.seed=1", "E0"},
                                         {"weight.wrap=1", "interface"},
                                         {"weight.reach=4", "force.3"},
                                         {"update.algorithm=cluster", "R.0"},
                                         {"update.algorithm=CF", "theta"},
                                         {"run.target=e0", "E0"},
                                         {"run.target=FORCE.7", "force.7"},
                                         {"run.target=twist.01,02", "twist.01,02"},
                                         {"run.target=G.24", "G.24"}};
  for (size_t i = 0; i < sizeof named / sizeof *named; i++) {
    Settings got = accepted(LATTICE, LIST("run.relative_error=1e-3", named[i][0]));
    assert_string_equal(got.target.text, named[i][1]);
    assert_int_equal(got.iterations, 0);
  }
  static const char *const impossible[][3] = {
      {"run.target=energy", "run.seed=1", "no result"},
      {"run.target=force", "run.seed=1", "no result"},
      {"run.target=R.-1", "run.seed=1", "no result"},
      {"run.target=twist.03", "run.seed=1", "no result"},
      {"run.target=force.8", "run.seed=1", "beyond half"},
      {"run.target=G.25", "run.seed=1", "beyond half"},
      {"run.target=force.4", "weight.reach=4", "weight.reach"},
      {"run.target=E0", "weight.reach=4", "weight.reach"},
      {"run.target=R.3", "run.seed=1", "exactly 0"},
      {"run.target=twist.12", "run.seed=1", "exactly 1"},
      {"run.target=R.0", "update.algorithm=CF", "sector"},
      {"run.target=E0", "update.algorithm=cluster", "no Polyakov lines"},
      {"run.target=interface", "run.seed=1", "weight.wrap"},
      {"run.target=potential.0", "run.seed=1", "distance 0"},
      {"run.seed=1", "lattice.beta=0.77", "no string"},
      {"run.seed=1", "lattice.extent=4x4x4", "too narrow"}};
  for (size_t i = 0; i < sizeof impossible / sizeof *impossible; i++)
    refused(LATTICE, LIST("run.relative_error=1e-3", impossible[i][0], impossible[i][1]),
            LIST("run.target", impossible[i][2]));
  refused(LATTICE, LIST("run.relative_error=0"), LIST("run.relative_error", "out of range"));
  refused(LATTICE, LIST("run.target=theta"), LIST("run.iterations: is missing", "relative_error"));
  refused(MINIMAL, LIST("run.thermalization=9", "run.max_thermalization=8"), LIST("is below"));
}

static Settings with_run(const char *key, const char *value) {
  char text[256];
  (void)snprintf(text, sizeof text, LATTICE "run = { iterations = 1; %s = %s; };", key, value);
  return accepted(text, NULL);
}

static void whole_numbers_are_read_as_typed(void **state) {
  (void)state;
  static const struct {
    const char *text;
    uint64_t value;
  } cases[] = {{"1e7", 10000000},
               {"1.5E+3", 1500},
               {"8.0", 8},
               {"1200e-2", 12},
               {"010", 10},
               {"+7", 7},
               {"5L", 5},
               {"0x10LL", 16},
               {"0e999999999999999999999", 0},
               {"10000000000", 10000000000},
               {"4294967297", 4294967297},
               {"0xDEADBEEF", 0xDEADBEEF},
               {"9007199254740993.0", 9007199254740993},
               {"18446744073709551615", UINT64_MAX},
               {"0xFFFFFFFFFFFFFFFF", UINT64_MAX},
               {"-1", UINT64_MAX},
               {"\u22122", UINT64_MAX - 1},
               {"-9223372036854775808", UINT64_C(1) << 63}};
  for (size_t i = 0; i < sizeof cases / sizeof cases[0]; i++)
    assert_int_equal(with_run("seed", cases[i].text).model.seed, cases[i].value);
  assert_int_equal(with_run("thermalization", "10000000000").thermalization, 10000000000);
  assert_true(accepted("lattice = { extent = [2, 2, 2]; beta = 1; };" RUN, NULL).model.beta == 1);
}

/* Each is tried in a file and as an override. */
static void bad_values_name_place_key_and_cause(void **state) {
  (void)state;
  static const char *const cases[][4] = {
      {"run", "bin", "2.9", "not a whole number"},
      {"run", "bin", "1e-1", "not a whole number"},
      {"run", "bin", "0", "from 1 to"},
      {"run", "bin", "100.000", "thousands separator"},
      {"run", "bin", "1,000,000", "thousands separator"},
      {"run", "bin", "1'000", "thousands separator"},
      {"run", "bin", "true", "not a number"},
      {"run", "thermalization", "-1", "out of range"},
      {"run", "replicas", "4294967297", "4294967297 is out of range"},
      {"run", "seed", "18446744073709551616", "64 bits"},
      {"run", "seed", "0x10000000000000000", "64 bits"},
      {"run", "seed", "-9223372036854775809", "64 bits"},
      {"run", "seed", "1e99999999999999999999", "64 bits"},
      {"run", "output", "\"\"", "is empty"},
      {"run", "output", "\"$SCRATCH/x\"", "only a shell expands"},
      {"run", "output", "\"caf\xE9\"", "not UTF-8"},
      {"lattice", "beta", "0,5", "decimal comma"},
      {"lattice", "beta", ".", "not a number"},
      {"lattice", "beta", "nan", "not a number"},
      {"lattice", "beta", "0.7x", "not a number"},
      {"lattice", "beta", "1e999", "out of range"},
      {"lattice", "beta", "1e-999", "out of range"},
      {"lattice", "beta", "0", "out of range"},
      {"lattice", "beta", "\u22120.5", "out of range"},
      {"lattice", "beta", "20", "to 18"},
      {"lattice", "extent", "8", "not a list"},
      {"lattice", "extent", "[]", "3 or 4"},
      {"lattice", "extent", "[8, 8, 8, 8, 8]", "a list of 5"},
      {"lattice", "extent", "[8, 1, 8]", "from 2 to 32768"},
      {"lattice", "extent", "[8, 8, 8.5]", "8.5 is not a whole number"},
      {"lattice", "extent", "[8, 8, 4294967304]", "out of range"},
      {"update", "algorithm", "\"A3\"", "\"cluster\", \"snake\" or \"auto\""},
      {"update", "patch", "3", "is odd"},
      {"update", "patch", "0", "\"all\" or an even number"},
      {"update", "shifts", "16777217", "out of range"},
      {"weight", "mass", "101", "to 100"},
      {"weight", "c", "0", "out of range"},
      {"job", "grid", "[1, 0, 1]", "out of range"},
      {"job", "walltime", "3600", "no unit"},
      {"job", "walltime", "\"10:00\"", "hours:minutes:seconds"},
      {"job", "walltime", "\"1:60:00\"", "not a duration"},
      {"job", "walltime", "\"1-24:00:00\"", "not a duration"},
      {"job", "walltime", "\"1:00:00:00\"", "not a duration"},
      {"job", "walltime", "\"-5m\"", "not a duration"},
      {"job", "walltime", "\"5 weeks\"", "not a duration"},
      {"job", "walltime", "\"0,5h\"", "decimal comma"},
      {"job", "walltime", "\"1e999s\"", "out of range"},
      {"job", "checkpoint_every", "\"0s\"", "out of range"},
      {"analysis", "plateau", "[1, 2, 3]", "a list of 2"},
  };
  for (size_t i = 0; i < sizeof cases / sizeof cases[0]; i++) {
    const char *const *row = cases[i];
    char text[128], key[64];
    (void)snprintf(key, sizeof key, " %s.%s: ", row[0], row[1]);
    (void)snprintf(text, sizeof text, "\n%s = {\n%s = %s;\n};", row[0], row[1], row[2]);
    refused(text, NULL, LIST("in/test.cfg:3:", key, row[3], "such as"));
    (void)snprintf(text, sizeof text, "%s.%s=%s", row[0], row[1], row[2]);
    refused(MINIMAL, LIST(text), LIST("--set:", key, row[3], "such as"));
  }
}

static void durations(void **state) {
  (void)state;
  static const struct {
    const char *text;
    double seconds;
  } cases[] = {{"0.5s", 0.5},         {"10m", 600},     {"12H", 43200},         {"2d", 172800},
               {"250ms", 0.25},       {"1h30m", 5400},  {"10 min", 600},        {"23:50:00", 85800},
               {"100:00:08", 360008}, {"0:0:1.5", 1.5}, {"2-00:00:00", 172800}, {"1-12", 129600},
               {"1-0:30", 88200},     {"None", 0}};
  for (size_t i = 0; i < sizeof cases / sizeof cases[0]; i++) {
    char override[64];
    (void)snprintf(override, sizeof override, "job.walltime=%s", cases[i].text);
    assert_true(accepted(MINIMAL, LIST(override)).job.walltime == cases[i].seconds);
  }
}

static void overrides_replace_the_file(void **state) {
  (void)state;
  Settings got =
      accepted(MINIMAL "job = { grid = [2, 1, 1]; }; update = { patch = 3; };",
               LIST("run.seed=2", "run.seed = 3", "update.algorithm=a2NR",
                    "lattice.extent=[4,5,6,]", "job.grid=auto", "update.patch=\"ALL\"",
                    "run.output=a b/#c=d;/", "analysis.plateau=1,2", "lattice.beta=.5;"));
  assert_int_equal(got.model.seed, 3);
  assert_int_equal(got.model.algorithm, ALGORITHM_A2NR);
  assert_memory_equal(&got.model.geometry, &((Geometry){3, {4, 5, 6}}), sizeof(Geometry));
  assert_int_equal(got.job.grid.ranks[0], 0);
  assert_string_equal(got.output, "a b/#c=d;");
  assert_true(got.analysis.plateau[1] == 2 && got.model.beta == 0.5);
  refused(MINIMAL, LIST("run.seed"), LIST("--set", "KEY=VALUE"));
  refused(MINIMAL, LIST("run.seed="), LIST("run.seed", "not a number"));
  refused(MINIMAL, LIST("lattice.extent=[8,,8]"), LIST("lattice.extent", "not a number"));
  refused(MINIMAL, LIST("update=A2"), LIST("is a group", "algorithm, patch"));
  assert_true(accepted(MINIMAL, LIST("job.walltime=\u201C1m\u201D")).job.walltime == 60);
  refused(MINIMAL, LIST("seed=3"), LIST("--set: seed: unknown key", "mean run.seed?"));
  assert_int_equal(setenv("HOME", "/home/user", 1), 0);
  got = accepted(MINIMAL, LIST("run.output=~/runs"));
  assert_string_equal(got.output, "/home/user/runs");
}

static void weights(void **state) {
  (void)state;
  const char *axis = MINIMAL "weight = { form = \"axis\"; string_tension = 0.04; };";
  Model model = accepted(MINIMAL, LIST("weight.c=0.25")).model;
  assert_true(model.weight == WEIGHT_CONSTANT && model.c == 0.25);
  model = accepted(axis, LIST("weight.mass=1.5", "weight.c=3")).model;
  assert_true(model.mass == 1.5 && model.string_tension == 0 && model.c == 1);
  model = accepted(axis, LIST("weight.form=Adaptive")).model;
  assert_true(model.weight == WEIGHT_ADAPTIVE && model.string_tension == 0);
  Settings plain = accepted(MINIMAL, LIST("update.algorithm=CF"));
  Settings laden = accepted(axis, LIST("update.algorithm=cf", "update.shifts=9", "weight.c=2"));
  assert_same(&plain, &laden);
  refused(MINIMAL, LIST("weight.mass=1"), LIST("weight.mass: needs weight.form"));
  refused(MINIMAL, LIST("weight.form=bessel"), LIST("weight.mass or weight.string_tension"));
  refused(MINIMAL "weight = { form = \"axis\"; mass = 1;\nstring_tension = 1; };", NULL,
          LIST("test.cfg:4: weight.string_tension", "test.cfg:3", "keep one"));
}

static void keys_must_fit_each_other(void **state) {
  (void)state;
  refused(MINIMAL, LIST("update.algorithm=cluster", "lattice.extent=[4,4,4,4]"),
          LIST("update.algorithm", "D = 3", "four cubes"));
  refused(MINIMAL, LIST("update.algorithm=CF", "update.patch=2"), LIST("update.patch", "\"all\""));
  refused(MINIMAL, LIST("update.algorithm=cluster", "update.patch=2"), LIST("update.patch"));
  refused(MINIMAL, LIST("update.shifts=0"), LIST("update.shifts", "at least 1"));
  accepted(MINIMAL, LIST("update.shifts=0", "update.algorithm=CF"));
  refused(MINIMAL, LIST("update.sweeps=0"), LIST("update.sweeps", "at least 1"));
  assert_int_equal(
      accepted(MINIMAL, LIST("update.sweeps=0", "update.algorithm=cluster")).model.sweeps, 0);
  refused(MINIMAL, LIST("job.grid=[1,1,1,1]"), LIST("job.grid", "3 directions"));
  refused(MINIMAL, LIST("job.grid=[9,1,1]"), LIST("job.grid", "at most 8"));
  refused(MINIMAL, LIST("job.grid=[2,1,1]", "update.patch=2"), LIST("job.grid", "one rank"));
  refused(MINIMAL, LIST("analysis.plateau=[5,4]"), LIST("analysis.plateau", "from <= to"));
  refused(MINIMAL, LIST("analysis.plateau=[5,9]"), LIST("analysis.plateau", "<= 8"));
}

static void limits_hold_without_overflow(void **state) {
  (void)state;
  accepted(MINIMAL, LIST("lattice.extent=[32768,32768,128]"));
  refused(MINIMAL, LIST("lattice.extent=[32768,32768,129]"), LIST("lattice.extent", "limit"));
  refused(MINIMAL, LIST("lattice.extent=[32768,32768,32768,32768]"), LIST("limit"));
  refused(MINIMAL, LIST("lattice.extent=[2048,2048,2048]", "job.grid=[2048,2048,2048]"),
          LIST("job.grid", "limit"));
  /* An iteration of 4 x 2 x 2^30 flips is 2^30 rounds of 8 cubes, so 2^26 of them are too many. */
  const char *wide = "lattice = { extent = [2, 32768, 32768]; beta = 1; };"
                     "update = { patch = 2; sweeps = 1; }; run = { thermalization = 1; };";
  accepted(wide, LIST("run.iterations=67108862"));
  refused(wide, LIST("run.iterations=67108863"), LIST("run.iterations", "67108863"));
  refused(wide, LIST("run.iterations=1e16", "run.thermalization=1e16"), LIST("run.thermalization"));

  assert_true(tanh(accepted(MINIMAL, LIST("lattice.beta=18")).model.beta) < 1);
  assert_true(log(accepted(MINIMAL, LIST("weight.c=1e43")).model.c) <= MAX_LOG_WEIGHT_STEP);
  refused(MINIMAL, LIST("weight.c=3e43"), LIST("out of range"));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(every_key_reaches_its_field),
      cmocka_unit_test(defaults),
      cmocka_unit_test(extents_as_they_are_printed),
      cmocka_unit_test(targets),
      cmocka_unit_test(whole_numbers_are_read_as_typed),
      cmocka_unit_test(bad_values_name_place_key_and_cause),
      cmocka_unit_test(durations),
      cmocka_unit_test(overrides_replace_the_file),
      cmocka_unit_test(weights),
      cmocka_unit_test(keys_must_fit_each_other),
      cmocka_unit_test(limits_hold_without_overflow),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
