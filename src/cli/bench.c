#include <ftw.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "commands.h"
#include "z2surf/base/agree.h"
#include "z2surf/base/files.h"
#include "z2surf/base/memory.h"
#include "z2surf/bench/baseline.h"
#include "z2surf/bench/benchmark.h"
#include "z2surf/job/machine.h"
#include "z2surf/job/plan.h"
#include "z2surf/store/store.h"

#define QUOTED(macro) QUOTED_AS_IS(macro)
#define QUOTED_AS_IS(words) #words

enum { OVERRIDE_SIZE = 256, BASELINE_EXTENT = 128 };

/* The options that stand for a setting. */
static const struct {
  const char *option, *format;
} shorthands[] = {{"--extent", "lattice.extent=[%s]"},    {"--beta", "lattice.beta=%s"},
                  {"--algorithm", "update.algorithm=%s"}, {"--patch", "update.patch=%s"},
                  {"--sweeps", "update.sweeps=%s"},       {"--shifts", "update.shifts=%s"},
                  {"--reach", "weight.reach=%s"},         {"--grid", "job.grid=[%s]"},
                  {"--kernel", "job.kernel=%s"},          {"--set", "%s"}};

static const char default_settings[] = "lattice = { extent = [128, 128, 128]; beta = " QUOTED(
    CRITICAL_BETA) "; };\n"
                   "weight = { form = \"constant\"; };\n"
                   "run = { thermalization = 8; iterations = 1; replicas = 1; };\n";

/* The snake needs a string. */
static const char snake_settings[] =
    "lattice = { extent = [24, 64, 64]; beta = 0.73107; };\n"
    "run = { thermalization = 2; iterations = 1; replicas = 1; };\n";

static bool parse(const char *defaults, const char **overrides, int count, Settings *settings,
                  Error *error) {
  return settings_parse("bench", defaults, strlen(defaults), overrides, count, settings, error);
}

static bool read_settings(const Arguments *arguments, Settings *settings, Error *error) {
  char(*texts)[OVERRIDE_SIZE] = allocate((size_t)arguments->option_count, OVERRIDE_SIZE);
  const char **overrides = allocate((size_t)arguments->option_count, sizeof *overrides);
  int count = 0;
  for (int i = 0; i < arguments->option_count; i++)
    for (size_t s = 0; s < sizeof shorthands / sizeof *shorthands; s++)
      if (strcmp(arguments->options[i].option->name, shorthands[s].option) == 0) {
        const char *value = arguments->options[i].value;
        /* NOLINTNEXTLINE(clang-diagnostic-format-nonliteral): the formats are those above. */
        (void)snprintf(texts[count], OVERRIDE_SIZE, shorthands[s].format, value);
        overrides[count] = texts[count];
        count++;
      }
  Error ignored;
  bool ok = ((parse(snake_settings, overrides, count, settings, &ignored) &&
              model_is_snake(&settings->model)) ||
             parse(default_settings, overrides, count, settings, error)) &&
            settings_resolve(settings, 1, error);
  free(overrides);
  free(texts);
  return ok;
}

static bool read_length(const Arguments *arguments, Benchmark *benchmark, Error *error) {
  const char *text = arguments_value(arguments, "--seconds");
  char *end = NULL;
  benchmark->seconds = text ? strtod(text, &end) : 2;
  if (text && (*end || !(benchmark->seconds > 0 && benchmark->seconds <= 1e5)))
    return fail(error, STATUS_USAGE, "--seconds: '%s' is not a number above 0, up to 100000.",
                text);
  int rounds = 0;
  bool ok = arguments_integer(arguments, "--rounds", 1, INT32_MAX, &rounds, error);
  benchmark->rounds = rounds;
  return ok;
}

static bool plan_one_chain(const Settings *settings, Plan *plan, Error *error) {
  int ranks = 0, neighbours = 0;
  MPI_Comm node = MPI_COMM_NULL;
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  MPI_Comm_size(node, &neighbours);
  MPI_Comm_free(&node);
  if (!plan_make(settings, ranks, plan, error))
    return false;
  if (plan->team_size != ranks || settings->replicas != 1)
    return fail(error, STATUS_USAGE,
                "bench times one chain on all ranks, but this one would use %d of %d. Replicas "
                "and finite patches scale perfectly; time them on one rank.",
                plan->team_size, ranks);
  double bytes = team_footprint(&settings->model, &plan->grid, 1).team / ranks;
  return machine_check_memory(settings, bytes * neighbours, bytes, error);
}

static double baseline_rate(void *baseline) {
  const double cubes = (double)BASELINE_EXTENT * BASELINE_EXTENT * BASELINE_EXTENT;
  return cubes / baseline_time(baseline, baseline_sweep, 1);
}

static Baseline *warm_baseline(double beta) {
  BaselineSettings settings = {
      .extent = {BASELINE_EXTENT, BASELINE_EXTENT, BASELINE_EXTENT}, .beta = beta, .c = 1};
  Baseline *baseline = baseline_create(&settings);
  if (baseline)
    baseline_time(baseline, baseline_sweep, 4);
  return baseline;
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *place) {
  (void)status, (void)type, (void)place;
  return remove(path);
}

/* Times a checkpoint in a new folder of `parent`, which it removes again. */
static bool time_checkpoint(const Benchmark *benchmark, const Settings *settings, Chain *chain,
                            const char *parent, Timing *timing, Error *error) {
  MPI_Comm comm = benchmark->comm;
  Path folder = path_join(parent, "z2surf-bench-XXXXXX");
  State *state = chain_state(chain);
  bool made = !state->coordinator || mkdtemp(folder.text) ||
              fail(error, STATUS_FAILED, "--io: cannot make a folder in '%s'.", parent);
  if (!agree(made, comm, error))
    return false;
  MPI_Bcast(&folder, sizeof folder, MPI_BYTE, 0, comm);
  Holding holding = {comm, 1, &state};
  Store *store = store_open(folder.text, comm, error);
  bool ok =
      store && store_begin(store, settings, &benchmark->grid, timing->kernel, &holding, error);
  double start = MPI_Wtime();
  ok = ok && store_commit(store, &holding, error);
  timing->checkpoint = MPI_Wtime() - start;
  timing->io = timing->checkpoint * timing->seconds_per_round / settings->job.checkpoint_every;
  store_close(store);
  MPI_Barrier(comm);
  if (state->coordinator)
    (void)nftw(folder.text, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
  return ok;
}

static bool time_kernel(const Benchmark *benchmark, const Settings *settings, const Kernel *kernel,
                        const char *io_folder, Timing *timing, Error *error) {
  Team *team = team_create(&benchmark->model, benchmark->comm, &benchmark->grid, kernel);
  Calendar calendar = settings_calendar(settings);
  calendar.bin = MAX_STEPS;
  calendar.max_thermalization = 0;
  Chain *chain = chain_create(team, 0, &calendar);
  *timing = benchmark_run(benchmark, kernel, team, chain);
  bool ok = true;
  if (io_folder) {
    /* The timed chain has run past the length in its settings, so a new one is stored. */
    chain_destroy(chain);
    calendar = settings_calendar(settings);
    chain = chain_create(team, 0, &calendar);
    ok = time_checkpoint(benchmark, settings, chain, io_folder, timing, error);
  }
  chain_destroy(chain);
  team_destroy(team);
  return ok;
}

/* The kernel that was asked for, or else those that every rank can run. */
static int list_kernels(const Settings *settings, const Kernel *kernels[BENCHMARK_KERNELS],
                        Error *error) {
  if (settings_is_given(settings, SETTING_KERNEL)) {
    kernels[0] = machine_kernel(settings, error);
    return agree(kernels[0] != NULL, MPI_COMM_WORLD, error);
  }
  int count = 0;
  for (KernelChoice choice = KERNEL_AVX512; choice <= KERNEL_PORTABLE; choice++) {
    kernels[count] = kernel_select(choice);
    int everywhere = kernels[count] != NULL;
    MPI_Allreduce(MPI_IN_PLACE, &everywhere, 1, MPI_INT, MPI_LAND, MPI_COMM_WORLD);
    count += everywhere;
  }
  return count;
}

static int execute(const Arguments *arguments, Error *error) {
  Settings settings = {0};
  Plan plan = {0};
  Benchmark benchmark = {.comm = MPI_COMM_WORLD};
  if (!read_length(arguments, &benchmark, error) || !read_settings(arguments, &settings, error) ||
      !agree(plan_one_chain(&settings, &plan, error), MPI_COMM_WORLD, error))
    return (int)error->status;
  benchmark.model = settings.model;
  benchmark.grid = plan.grid;
  benchmark.thermalization = settings.thermalization;

  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  if (rank == 0 && !arguments_flag(arguments, "--no-baseline"))
    benchmark.context = warm_baseline(settings.model.beta);
  benchmark.baseline = benchmark.context ? baseline_rate : NULL;
  const char *io_folder = arguments_value(arguments, "--io");

  const Kernel *kernels[BENCHMARK_KERNELS] = {0};
  Timing timings[BENCHMARK_KERNELS];
  int count = list_kernels(&settings, kernels, error);
  bool ok = count > 0;
  for (int i = 0; ok && i < count; i++)
    ok = time_kernel(&benchmark, &settings, kernels[i], io_folder, &timings[i], error);
  if (benchmark.context)
    baseline_destroy(benchmark.context);
  if (ok && rank == 0)
    (arguments_flag(arguments, "--json") ? benchmark_print_json : benchmark_print_table)(
        &benchmark, settings_algorithm_name(settings.model.algorithm), timings, count, stdout);
  return ok ? STATUS_OK : (int)error->status;
}

static const Option options[] = {
    {"--extent", "L0,L1,L2", "The lattice, with 3 or 4 extents (default 128,128,128)."},
    {"--beta", "BETA", "The coupling (default " QUOTED(CRITICAL_BETA) ", critical in D = 3)."},
    {"--algorithm", "NAME", "As update.algorithm (default A1)."},
    {"--patch", "WIDTH", "As update.patch (default all)."},
    {"--sweeps", "N", "As update.sweeps."},
    {"--shifts", "N", "As update.shifts."},
    {"--reach", "R", "As weight.reach."},
    {"--grid", "N0,N1,N2", "As job.grid."},
    {"--kernel", "NAME", "Only this kernel; auto is the fastest (default: each in turn)."},
    {"--set", "KEY=VALUE", "Any other setting, such as run.thermalization=100 (default 8)."},
    {"--seconds", "S", "Time each kernel for about this long (default 2)."},
    {"--rounds", "N", "Time exactly this many rounds instead."},
    {"--io", "DIR", "Also time a checkpoint, in a temporary folder of DIR."},
    {"--no-baseline", NULL, "Leave the step-by-step baseline out."},
    {"--json", NULL, "Print JSON, which `z2surf-analyze scaling` plots."},
    {0}};

const Command bench_command = {
    .name = "bench",
    .operands = OPERANDS_NONE,
    .purpose = "Measure cube flips a second, and where the time of a round goes.",
    .details = "It times one chain on all ranks, with the constant weight. The baseline is the\n"
               "step-by-step CF on 128^3, on one core, timed in turns with the chain.\n"
               "For the snake the defaults are 24,64,64 at beta = 0.73107, and 2 iterations of\n"
               "thermalisation. It is also timed in sweeps of the whole lattice alone.\n",
    .options = options,
    .uses_mpi = true,
    .before_mpi = store_prepare,
    .execute = execute};
