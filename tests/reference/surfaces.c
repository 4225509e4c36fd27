/* Runs reference.h, and prints a row for each bin: the members of BaselineTally, in their order.
 * One more bin before them thermalises. The time goes to stderr. */
#include <string.h>

#include "arguments.h"
#include "z2surf/bench/baseline.h"

static void print_tally(const BaselineTally *tally, int separations) {
  printf("%.17g %.17g", tally->vacuum, tally->vacuum_area);
  for (int sector = 0; sector < 8; sector++)
    printf(" %.17g", tally->sector[sector]);
  printf(" %.17g", tally->exits);
  for (int x = 0; x < separations; x++)
    printf(" %.17g", tally->correlator[x]);
  putchar('\n');
}

static bool is_algorithm(const char *name) {
  const char *names[] = {"A1", "A2", "A1nr", "A2nr", "CF"};
  for (size_t i = 0; i < sizeof names / sizeof *names; i++)
    if (strcmp(name, names[i]) == 0)
      return true;
  return false;
}

int main(int argc, char **argv) {
  if (argc != 10 || !is_algorithm(argv[1])) {
    fputs("usage: surfaces A1|A2|A1nr|A2nr|CF L0 L1 L2 BETA C BINS BIN_LENGTH SEED\n", stderr);
    return 2;
  }
  BaselineSettings settings = {.turn_lines = argv[1][1] == '2',
                               .rejection_free = argv[1][2] == 'n',
                               .beta = argument_number(argv[5], 1e-3, 1e3),
                               .c = argument_number(argv[6], 1e-9, 1e9),
                               .seed = (uint64_t)argument_number(argv[9], 0, 0x1p53)};
  for (int mu = 0; mu < 3; mu++)
    settings.extent[mu] = (int)argument_number(argv[2 + mu], 2, 4096);
  int bins = (int)argument_number(argv[7], 1, 1e9), length = (int)argument_number(argv[8], 1, 1e9);
  void (*update)(Baseline *) = argv[1][0] == 'C' ? baseline_sweep : baseline_iterate;

  Baseline *chain = baseline_create(&settings);
  if (!chain) {
    fputs("out of memory\n", stderr);
    return 1;
  }
  baseline_time(chain, update, length);
  double seconds = 0;
  for (int bin = 0; bin < bins; bin++) {
    baseline_clear_tally(chain);
    seconds += baseline_time(chain, update, length);
    print_tally(baseline_tally(chain), settings.extent[1] * settings.extent[2]);
  }
  fprintf(stderr, "seconds_per_iteration %g\n", seconds / bins / length);
  baseline_destroy(chain);
  return 0;
}
