/* Files as people save them: encodings, syntax and @include. */
#include "support.h"

#include <ftw.h>
#include <iconv.h>
#include <sys/stat.h>
#include <unistd.h>

static void reads_as_minimal(const char *text) {
  Settings got = accepted(text, NULL), wanted = accepted(MINIMAL, NULL);
  assert_same(&got, &wanted);
}

static void other_spellings_give_the_same(void **state) {
  (void)state;
  reads_as_minimal("\xEF\xBB\xBF" MINIMAL);
  reads_as_minimal(MINIMAL "# no newline");
  reads_as_minimal(MINIMAL "// \" /* caf\xE9");
  reads_as_minimal("/* # \" \n */" MINIMAL "\x1A");
  reads_as_minimal("lattice : { extent : (8, 16.0, 1.6e1,), beta : 75e-2 }" RUN);
  reads_as_minimal("lattice\u00A0=\xA0{ extent = [8,16,16,];\u200B beta = 7.5e\u22121/**/; };" RUN);
  reads_as_minimal(MINIMAL "update = { algorithm = \u201Ca1\u201D; patch = All; }; job = {};");
  reads_as_minimal(MINIMAL "job = { kernel = ' AUTO '; checkpoint_every = 0:10:00; };");
  reads_as_minimal(LATTICE "run = { iterations = 5000; output = \"runs\" \n \"/t\\x65st\"; };");
}

static void paths_are_kept_as_typed(void **state) {
  (void)state;
  Settings got = accepted(
      LATTICE "run = { iterations = 1; output = \"a b//#/*\u2212\u201D\\\"010\"; };", NULL);
  assert_string_equal(got.output, "a b//#/*\u2212\u201D\"010");
  refused("run = { output = \"runs\\torelon\"; };", NULL, LIST("run.output", "backslash"));
  refused("run = { output = runs/x; };", NULL, LIST("run.output", "double quotes"));
}

static void line_ends_count_once(void **state) {
  (void)state;
  refused("# a\r\n\r\nlattice = { beta = 0; };\r\n", NULL, LIST("test.cfg:3:"));
  refused("# a\r\rlattice = { beta = 0; };\r", NULL, LIST("test.cfg:3:"));
  refused("/* a\n\n*/ lattice = { beta = 0; };", NULL, LIST("test.cfg:3:"));
}

static void wide_encodings(void **state) {
  (void)state;
  static const char *const encodings[] = {"UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"};
  char text[] = "\xEF\xBB\xBF" LATTICE "run = { iterations = 7; output = \"\u03B2\U0001D6FD\"; };";
  for (int variant = 0; variant < 8; variant++) {
    char bytes[4 * sizeof text], *to = bytes, *from = text + (variant % 2 ? 3 : 0);
    size_t left = strlen(from), room = sizeof bytes;
    iconv_t converter = iconv_open(encodings[variant / 2], "UTF-8");
    assert_int_equal(iconv(converter, &from, &left, &to, &room), 0);
    iconv_close(converter);
    Settings got;
    Error error = {0};
    size_t size = sizeof bytes - room;
    assert_sound(settings_parse("f", bytes, size, NULL, 0, &got, &error), &error);
    assert_string_equal(got.output, "\u03B2\U0001D6FD");
    assert_message(settings_parse("f", bytes, size - 1, NULL, 0, &got, &error), &error,
                   LIST(encodings[variant / 2], "UTF-8"));
  }
  Settings got;
  Error error = {0};
  const char cut[] = MINIMAL "\0 update = { algorithm = \"A2\"; };";
  assert_message(settings_parse("f", cut, sizeof cut - 1, NULL, 0, &got, &error), &error,
                 LIST("NUL"));
}

static void faults_of_structure(void **state) {
  (void)state;
  static const char *const cases[][3] = {
      {"", "test.cfg: is empty", "lattice.beta"},
      {"# nothing\n", "test.cfg: is empty", "lattice.beta"},
      {MINIMAL "/* job = {};\n\n", "test.cfg:3:", "never closed"},
      {"\nrun = {\nseed = 1;\n", "test.cfg:2: run:", "never closed"},
      {"run = {\noutput = \"x;\n};", "test.cfg:2: run.output:", "not closed"},
      {"run = {\nseed = ;\n};", "test.cfg:2: run.seed:", "value is missing"},
      {"run = {\nseed =\nbin = 1;\n};", "run.seed:", "value is missing"},
      {"run = {\nbin = 100 000;\n};", "test.cfg:2: run.bin:", "no spaces in a number"},
      {"run = {\nbin = \"5\";\n};", "test.cfg:2: run.bin:", "remove the quotes"},
      {"run = {\nbin = [5];\n};", "test.cfg:2: run.bin:", "a list"},
      {"run = {\nbin = { a = 1; };\n};", "test.cfg:2: run.bin:", "braces"},
      {"run = { seed = 1;\nbin = 1;\nseed = 1; };", "test.cfg:3: run.seed:", "of in/test.cfg:1"},
      {MINIMAL RUN, "test.cfg:3: run: duplicate of in/test.cfg:2", "merge"},
      {"lattice = { extent = [8,5, 8,5, 8,5]; };", "lattice.extent:", "decimal comma"},
      {"lattice = { extent = [0,5]; };", "lattice.extent:", "decimal comma"},
      {"lattice.beta = 0.7;", "test.cfg:1: lattice.beta:", "lattice = { beta = "},
      {"run = 5;", "test.cfg:1: run:", "is a group"},
      {"[lattice]\nbeta = 0.7\n", "test.cfg:1: syntax error", "group = { key = value;"},
      {"```cfg\n" MINIMAL "```", "test.cfg:1:", "code fences"},
      {"\033[32m" MINIMAL, "test.cfg:1:", "colour codes"},
      {MINIMAL "}\n", "test.cfg:3:", "syntax error at '}'"},
  };
  for (size_t i = 0; i < sizeof cases / sizeof cases[0]; i++)
    refused(cases[i][0], NULL, LIST(cases[i][1], cases[i][2]));
}

static void unknown_keys_get_the_nearest(void **state) {
  (void)state;
  static const char *const cases[][2] = {
      {"lattice = { bta = 1; };", "lattice.bta: unknown key; did you mean lattice.beta?"},
      {"lattice = { Beta = 1; };", "mean lattice.beta?"},
      {"run = { thermalisation = 1; };", "mean run.thermalization?"},
      {"run = { therm = 1; };", "mean run.thermalization?"},
      {"run = { walltime = 1; };", "mean job.walltime?"},
      {"weight = { tension = 1; };", "mean weight.string_tension?"},
      {"weight = { sigma = 1; };", "form, c, mass, string_tension"},
      {"beta = 1;", "mean lattice.beta?"},
      {"latice = { beta = 1; };", "mean lattice?"},
      {"jobs = {};", "mean job?"},
      {"lattice = { \u03B2 = 1; };", "lattice.\u03B2: unknown key"},
  };
  for (size_t i = 0; i < sizeof cases / sizeof cases[0]; i++)
    refused(cases[i][0], NULL, LIST("test.cfg:1:", cases[i][1]));
}

static char *repeat(const char *head, const char *part, size_t times) {
  char *text = calloc(strlen(head) + strlen(part) * times + 1, 1), *end = stpcpy(text, head);
  while (times-- > 0)
    end = stpcpy(end, part);
  return text;
}

static void refused_repeating(const char *head, const char *part, size_t times, const char *cause) {
  char *text = repeat(head, part, times);
  refused(text, NULL, LIST(cause));
  free(text);
}

static void sizes_are_bounded(void **state) {
  (void)state;
  const size_t padding = (1 << 20) - strlen(MINIMAL);
  char *largest = repeat(MINIMAL, "\n", padding);
  reads_as_minimal(largest);
  free(largest);
  refused_repeating(MINIMAL, "\n", padding + 1, "limit of 1048576 bytes");
  refused_repeating("run = ", "(", 100000, "limit is 4096");
  refused_repeating("run = { output = ", "\"\" ", 100000, "limit is 4096");
  refused_repeating("run = { output = \"", "x", 2048, "run.output: too long");
}

static void save(const char *path, const char *text) {
  FILE *file = fopen(path, "w");
  assert_non_null(file);
  assert_true(fputs(text, file) >= 0);
  assert_int_equal(fclose(file), 0);
}

static void includes_start_from_their_file(void **state) {
  (void)state;
  assert_int_equal(mkdir("in/my parts", 0777), 0);
  save("in/my parts/a.cfg", "\xEF\xBB\xBF@include \"b.cfg\"\r\n# no newline");
  save("in/my parts/b.cfg", LATTICE);
  save("b.cfg", "not this one");
  reads_as_minimal("@include \"my parts/a.cfg\"\n" RUN);
  refused("@include \"my parts/a.cfg\"\nrun = { bin = 0; };", NULL, LIST("in/test.cfg:2: run.bin"));
  save("in/bad.cfg", "\n\nbin = 0;");
  refused("run = {\n@include \"bad.cfg\"\n};", NULL, LIST("in/bad.cfg:3: run.bin"));
  save("in/open.cfg", "/*");
  refused("@include \"open.cfg\"\n */" MINIMAL, NULL, LIST("in/open.cfg:1:", "never closed"));
}

static void bad_includes(void **state) {
  (void)state;
  refused("\n@include \"absent\"", NULL, LIST("test.cfg:2:", "in/absent", "No such file"));
  refused("@include \".\"", NULL, LIST("is a directory"));
  refused("@include x.cfg", NULL, LIST("double quotes"));
  assert_int_equal(mkfifo("in/pipe", 0666), 0);
  refused("@include \"pipe\"", NULL, LIST("not a regular file"));
  save("in/ping", "@include \"pong\"");
  save("in/pong", "@include \"../in/ping\"");
  refused("@include \"ping\"", NULL, LIST("in/pong:1:", "cycle"));

  for (int depth = 0; depth < 10; depth++) {
    char name[32], text[32];
    (void)snprintf(name, sizeof name, "in/%d", depth);
    (void)snprintf(text, sizeof text, "@include \"%d\"", depth + 1);
    save(name, text);
  }
  save("in/10", MINIMAL);
  reads_as_minimal("@include \"1\"");
  refused("@include \"0\"", NULL, LIST("depth limit is 10"));

  char *blank = repeat("", " ", 600000);
  save("in/blank", blank);
  free(blank);
  refused_repeating(MINIMAL, "@include \"blank\"\n", 2, "limit of 1048576 bytes");
}

static void files_and_their_names(void **state) {
  (void)state;
  Settings got;
  Error error = {0};
  save("in/beta 0.75.cfg", MINIMAL);
  assert_sound(settings_read("in/beta 0.75.cfg", NULL, 0, &got, &error), &error);
  assert_string_equal(got.output, "runs/beta 0.75");
  assert_message(settings_read("none.cfg", NULL, 0, &got, &error), &error,
                 LIST("none.cfg", "No such"));
  assert_message(settings_read("in", NULL, 0, &got, &error), &error, LIST("directory"));
  assert_int_equal(mkfifo("silent", 0666), 0);
  assert_message(settings_read("silent", NULL, 0, &got, &error), &error, LIST("is empty"));
  assert_message(settings_parse("caf\xE9", MINIMAL, strlen(MINIMAL), NULL, 0, &got, &error), &error,
                 LIST("caf\\xE9: run.output: is needed"));
}

static int enter_scratch(void **state) {
  const char *base = getenv("TMPDIR");
  char *path = NULL;
  if (asprintf(&path, "%s/z2surf-XXXXXX", base ? base : "/tmp") < 0)
    return -1;
  *state = path;
  return mkdtemp(path) && chdir(path) == 0 ? mkdir("in", 0777) : -1;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk) {
  (void)status, (void)kind, (void)walk;
  return remove(path);
}

static int remove_scratch(void **state) {
  int status = nftw(*state, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
  free(*state);
  return status;
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(other_spellings_give_the_same),
      cmocka_unit_test(paths_are_kept_as_typed),
      cmocka_unit_test(line_ends_count_once),
      cmocka_unit_test(wide_encodings),
      cmocka_unit_test(faults_of_structure),
      cmocka_unit_test(unknown_keys_get_the_nearest),
      cmocka_unit_test(sizes_are_bounded),
      cmocka_unit_test(includes_start_from_their_file),
      cmocka_unit_test(bad_includes),
      cmocka_unit_test(files_and_their_names),
  };
  return cmocka_run_group_tests(tests, enter_scratch, remove_scratch);
}
