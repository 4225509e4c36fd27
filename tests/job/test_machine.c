#include "z2surf/job/machine.h"

#include <ftw.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "z2surf/base/files.h"
#include "z2surf/job/slurm.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

static void put(const char *root, const char *folder, const char *name, const char *text) {
  Error error;
  Path directory = path_join(root, folder);
  assert_true(files_make_directory(directory.text, &error));
  assert_true(files_replace(directory.text, name, text, strlen(text), &error));
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk) {
  (void)status, (void)kind, (void)walk;
  return remove(path);
}

static void test_the_lowest_limit_of_a_group_and_its_ancestors_counts(void **state) {
  (void)state;
  char root[] = "cgroup-XXXXXX";
  assert_non_null(mkdtemp(root));
  Path membership = path_join(root, "membership");
  assert_true(isinf(machine_cgroup_memory(membership.text, root)));

  put(root, ".", "membership", "0::/job/step/task\n");
  put(root, "job/step/task", "memory.max", "max\n");
  assert_true(isinf(machine_cgroup_memory(membership.text, root)));
  put(root, "job/step", "memory.max", "9000000000\n");
  put(root, "job", "memory.max", "8000000000\n");
  assert_true(machine_cgroup_memory(membership.text, root) == 8e9);

  /* A container sees its own group at the root of the hierarchy. */
  put(root, ".", "membership", "5:cpu:/job\n4:memory:/outside/box\n0::/\n");
  put(root, "memory", "memory.limit_in_bytes", "500000000\n");
  assert_true(machine_cgroup_memory(membership.text, root) == 5e8);
  assert_int_equal(nftw(root, remove_entry, 8, FTW_DEPTH), 0);
}

static void test_slurm_durations(void **state) {
  (void)state;
  assert_true(slurm_parse_duration("0:09\n") == 9);
  assert_true(slurm_parse_duration("59:08") == 59 * 60 + 8);
  assert_true(slurm_parse_duration("23:50:00\n") == 23 * 3600 + 50 * 60);
  assert_true(slurm_parse_duration("2-01:00:30\n") == 49 * 3600 + 30);
  assert_true(isinf(slurm_parse_duration("UNLIMITED\n")));
  const char *const unknown[] = {"", "INVALID\n", "NOT_SET\n", "12", "1:", "1:2:3:4"};
  for (size_t i = 0; i < sizeof unknown / sizeof *unknown; i++)
    assert_true(isnan(slurm_parse_duration(unknown[i])));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(test_the_lowest_limit_of_a_group_and_its_ancestors_counts),
      cmocka_unit_test(test_slurm_durations),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
