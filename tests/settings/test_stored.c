/* Settings that are stored, printed and compared on resume. */
#include "support.h"

#include <inttypes.h>

static Settings through_json(const Settings *settings) {
  json_t *json = settings_to_json(settings);
  char *text = json_dumps(json, 0);
  json_decref(json);
  json = json_loads(text, 0, NULL);
  Settings stored;
  Error error = {0};
  assert_sound(settings_from_json(json, NULL, &stored, &error), &error);
  json_decref(json);
  free(text);
  return stored;
}

static Settings through_file(const Settings *settings) {
  char *text = NULL;
  size_t size = 0;
  FILE *stream = open_memstream(&text, &size);
  settings_print(settings, stream);
  assert_int_equal(fclose(stream), 0);
  Settings printed;
  Error error = {0};
  assert_sound(parse(text, NULL, &printed, &error), &error);
  free(text);
  return printed;
}

static uint64_t draw(uint64_t *generator) {
  *generator = *generator * 6364136223846793005U + 1442695040888963407U;
  return *generator;
}

static double draw_real(uint64_t *generator) {
  return (double)((draw(generator) >> 11) + 1) * 0x1p-53;
}

static void any_values_survive_both_forms(void **state) {
  (void)state;
  static const char *const choices[][3] = {
      {"weight.form=constant", "update.patch=4", "run.output=a \"b\" \\n \u03B2"},
      {"weight.form=axis", "job.grid=[2,1,3]", "analysis.plateau=[0,0]"},
      {"weight.form=bessel", "lattice.extent=[2,3,4,5]", "job.grid=[1,1,1,2]"},
      {"update.algorithm=CF", "job.checkpoint_every=23:05:00", "analysis.s_tau=0.1"},
      {"update.algorithm=cluster", "update.sweeps=0", "job.checkpoint_every=2d"},
      {"update.algorithm=A2nr", "run.iterations=1e12", "job.kernel=portable"}};
  uint64_t generator = 1;
  for (int trial = 0; trial < 200; trial++) {
    char beta[64], c[64], mass[64], walltime[64], seed[64];
    (void)snprintf(beta, 64, "lattice.beta=%.17g", draw_real(&generator));
    (void)snprintf(c, 64, "weight.c=%.17g", 1e20 * draw_real(&generator));
    (void)snprintf(mass, 64, "weight.%s=%.17g", trial % 2 ? "mass" : "string_tension",
                   draw_real(&generator));
    (void)snprintf(walltime, 64, "job.walltime=%.17gs", 1e4 * draw_real(&generator));
    (void)snprintf(seed, 64, "run.seed=%" PRIu64, draw(&generator));
    const char *const *choice = choices[trial / 2 % 6];
    Settings settings =
        accepted(MINIMAL "weight = { form = \"adaptive\"; };",
                 LIST(beta, c, mass, walltime, seed, choice[0], choice[1], choice[2]));
    Settings stored = through_json(&settings), printed = through_file(&settings);
    assert_same(&settings, &stored);
    assert_same(&settings, &printed);
  }
}

static const char stored_json[] =
    "{\"lattice\": {\"extent\": [8, 16, 16], \"beta\": 0.75},"
    " \"update\": {\"algorithm\": \"A1\", \"patch\": \"all\", \"sweeps\": 2, \"shifts\": 9,"
    "              \"levels\": 1},"
    " \"weight\": {\"form\": \"axis\", \"mass\": 1.0},"
    " \"run\": {\"output\": \"runs/test\", \"seed\": 9223372036854775807,"
    " \"generator\": \"philox\", \"start\": \"cold\", \"max_thermalization\": 1024000,"
    "           \"maths\": \"portable\", \"binning\": \"growing\","
    "           \"thermalization\": 1000, \"iterations\": 5000, \"bin\": 1, \"replicas\": 1},"
    " \"job\": {\"grid\": \"auto\", \"kernel\": \"auto\", \"checkpoint_every\": \"10m\","
    "           \"walltime\": \"none\"},"
    " \"analysis\": {\"plateau\": \"auto\", \"s_tau\": 2.0, \"discard\": 0}}";

static void the_stored_form_is_fixed(void **state) {
  (void)state;
  Settings settings = accepted(
      MINIMAL, LIST("update.sweeps=2", "update.shifts=9", "weight.mass=1", "weight.form=AXIS",
                    "weight.c=2", "run.seed=0x7FFFFFFFFFFFFFFF", "run.generator=philox"));
  json_t *got = settings_to_json(&settings), *wanted = json_loads(stored_json, 0, NULL);
  assert_true(json_equal(got, wanted));
  json_decref(got);
  json_decref(wanted);
}

static void damaged_stored_settings_are_refused(void **state) {
  (void)state;
  static const char *const cases[][3] = {{"run", "seed", NULL},
                                         {"run", "bin", NULL},
                                         {"update", "sweeps", "0"},
                                         {"lattice", "beta", "null"},
                                         {"lattice", "extent", "[8, {}, 8]"}};
  for (size_t i = 0; i < sizeof cases / sizeof cases[0]; i++) {
    json_t *json = json_loads(stored_json, 0, NULL), *group = json_object_get(json, cases[i][0]);
    json_object_del(group, cases[i][1]);
    if (cases[i][2])
      json_object_set_new(group, cases[i][1], json_loads(cases[i][2], JSON_DECODE_ANY, NULL));
    Settings settings;
    Error error = {0};
    assert_false(settings_from_json(json, NULL, &settings, &error));
    assert_int_equal(error.status, STATUS_FAILED);
    assert_non_null(strstr(error.message, cases[i][1]));
    json_decref(json);
  }
}

static bool resume(const char *const *first, const char *const *later, Settings *settings,
                   Error *error) {
  Settings started = accepted(MINIMAL, first), stored = through_json(&started);
  assert_sound(parse(MINIMAL, later, settings, error), error);
  return settings_resume(settings, &stored, error);
}

static void a_run_may_grow_and_move(void **state) {
  (void)state;
  Settings got;
  Error error = {0};
  assert_sound(
      resume(LIST("update.patch=2", "update.sweeps=7", "update.shifts=5", "job.walltime=1h"),
             LIST("update.patch=2", "run.iterations=1e6", "run.output=moved", "job.kernel=avx2",
                  "analysis.s_tau=3", "run.seed=1"),
             &got, &error),
      &error);
  assert_true(got.bin == 1 && got.replicas == 3 && got.model.sweeps == 7 && got.model.shifts == 5);
  assert_true(got.iterations == 1000000 && got.job.walltime == 0 && got.analysis.s_tau == 3);
  assert_string_equal(got.output, "moved");
  assert_sound(resume(NULL, LIST("run.replicas=10"), &got, &error), &error);
  assert_int_equal(got.replicas, 10);
}

static void other_changes_name_both_values(void **state) {
  (void)state;
  /* An override at the first start, one on resume, and the new and stored value in the message. */
  static const char *const cases[][4] = {
      {NULL, "lattice.beta=0.7500000000000001", "beta: is 0.7500000000000001,", "is 0.75,"},
      {NULL, "lattice.extent=[16,8,16]", "extent: is [16, 8, 16]", "is [8, 16, 16]"},
      {NULL, "update.algorithm=CF", "algorithm: is \"CF\"", "is \"A1\""},
      {NULL, "update.patch=2", "patch: is 2", "is \"all\""},
      {"update.sweeps=2", "update.sweeps=3", "sweeps: is 3", "is 2"},
      {"update.shifts=2", "update.shifts=3", "shifts: is 3", "is 2"},
      {"weight.c=2", "weight.c=3", "c: is 3", "is 2"},
      {NULL, "run.seed=4294967297", "seed: is 4294967297", "is 1,"},
      {NULL, "run.thermalization=1001", "thermalization: is 1001", "is 1000"},
      {NULL, "run.bin=10", "bin: is 10", "is 1"},
      {NULL, "run.binning=fixed", "binning: is \"fixed\"", "is \"growing\""},
      {NULL, "run.start=hot", "start: is \"hot\"", "is \"cold\""},
      {NULL, "run.max_thermalization=1000", "max_thermalization: is 1000", "is 1024000"},
      {"run.replicas=10", "run.replicas=9", "replicas: is 9", "is 10, and it may only grow"},
      {"run.seed=3", NULL, "seed: is 1 by default", "is 3"},
      {"update.algorithm=A2", NULL, "algorithm: is \"A1\" by default", "is \"A2\""},
      {"weight.c=2", NULL, "form: is \"adaptive\" by default", "is \"constant\""},
      {"run.thermalization=5", "run.thermalization=6", "thermalization: is 6", "is 5"},
      {"update.levels=3", "update.levels=2", "levels: is 2", "is 3"},
      {"weight.reach=3", NULL, "reach: is not set", "is 3"},
  };
  Settings got;
  Error error = {0};
  for (size_t i = 0; i < sizeof cases / sizeof cases[0]; i++)
    assert_message(resume(LIST(cases[i][0]), LIST(cases[i][1]), &got, &error), &error,
                   LIST(cases[i][2], cases[i][3]));
  assert_message(resume(LIST("weight.form=axis", "weight.mass=1"),
                        LIST("weight.form=axis", "weight.string_tension=1"), &got, &error),
                 &error, LIST("weight.mass: is not set", "it is 1"));
  assert_message(resume(NULL, LIST("lattice.beta=0.5", "run.seed=2"), &got, &error), &error,
                 LIST("lattice.beta: is 0.5", "run.seed is 2 (stored: 1)"));
  assert_message(
      resume(LIST("update.patch=2"), LIST("update.patch=2", "run.iterations=1e16"), &got, &error),
      &error, LIST("run.iterations", "limit"));
}

static void only_the_analysis_of_a_stored_run_can_be_set(void **state) {
  (void)state;
  Settings settings = accepted(MINIMAL, NULL);
  Error error = {0};
  assert_sound(settings_override_analysis(&settings, LIST("analysis.plateau=[2,5]"), 1, &error),
               &error);
  assert_true(!settings.analysis.automatic_plateau && settings.analysis.plateau[1] == 5);
  assert_message(settings_override_analysis(&settings, LIST("analysis.plateau=[2,9]"), 1, &error),
                 &error, LIST("analysis.plateau", "<= 8"));
  assert_message(settings_override_analysis(&settings, LIST("run.seed=2"), 1, &error), &error,
                 LIST("run.seed", "only analysis.*"));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(any_values_survive_both_forms),
      cmocka_unit_test(the_stored_form_is_fixed),
      cmocka_unit_test(damaged_stored_settings_are_refused),
      cmocka_unit_test(a_run_may_grow_and_move),
      cmocka_unit_test(other_changes_name_both_values),
      cmocka_unit_test(only_the_analysis_of_a_stored_run_can_be_set),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
