/* A benchmark's results, as a table and as JSON. */
#include "z2surf/bench/benchmark.h"

#include <jansson.h>
#include <math.h>

#include "z2surf/base/units.h"
#include "z2surf/base/version.h"
#include "z2surf/snake/patches.h"

static const char *const generator_names[] = {GENERATOR_NAMES};

static json_t *number_or_null(double value) {
  return isfinite(value) ? json_real(value) : json_null();
}

static json_t *list_of(const int *values, int count) {
  json_t *list = json_array();
  for (int i = 0; i < count; i++)
    json_array_append_new(list, json_integer(values[i]));
  return list;
}

static json_t *timing_json(const Timing *timing) {
  json_t *phases = json_object();
  for (int phase = 0; phase < PHASE_COUNT; phase++)
    json_object_set_new(phases, phase_name((Phase)phase), number_or_null(timing->phases[phase]));
  json_object_set_new(phases, "io", number_or_null(timing->io));
  return json_pack("{s:s, s:s, s:I, s:o, s:o, s:o, s:o, s:o, s:o, s:o, s:o}", "kernel",
                   timing->kernel, "aes", timing->aes, "rounds", (json_int_t)timing->rounds,
                   "seconds_per_round", number_or_null(timing->seconds_per_round),
                   "flips_per_second", number_or_null(timing->flips_per_second), "over_baseline",
                   number_or_null(timing->flips_per_second / timing->baseline), "generator_share",
                   number_or_null(timing->flips_per_second / timing->generator_limit),
                   "generator_limit", number_or_null(timing->generator_limit), "whole_sweeps",
                   number_or_null(timing->whole_sweeps), "checkpoint_seconds",
                   number_or_null(timing->checkpoint), "phases", phases);
}

static double mean_baseline(const Timing *timings, int count) {
  double mean = 0;
  for (int i = 0; i < count; i++)
    mean += timings[i].baseline / count;
  return mean;
}

/* What the snake's rounds are made of. */
typedef struct {
  int lanes, stations, steps;
  double sweeps; /* of the whole lattice, which would try as many cubes */
} SnakeShape;

static SnakeShape snake_shape(const Model *model) {
  Stations stations = stations_create(model);
  Patches patches = patches_make(&stations);
  SnakeShape shape = {stations_lanes(&stations), stations.count, patches.steps,
                      (double)patches_columns(&patches) /
                          (double)patch_columns(&patches.at[patches.count - 1])};
  stations_destroy(&stations);
  return shape;
}

static json_t *snake_json(const Model *model) {
  if (!model_is_snake(model))
    return json_null();
  SnakeShape shape = snake_shape(model);
  return json_pack("{s:i, s:i, s:i, s:i, s:i, s:f}", "lanes", shape.lanes, "stations",
                   shape.stations, "levels", model_levels(model), "reach", model->reach, "steps",
                   shape.steps, "sweeps", shape.sweeps);
}

void benchmark_print_json(const Benchmark *benchmark, const char *algorithm, const Timing *timings,
                          int count, FILE *out) {
  const Model *model = &benchmark->model;
  const Geometry *geometry = &model->geometry;
  json_t *kernels = json_array();
  for (int i = 0; i < count; i++)
    json_array_append_new(kernels, timing_json(&timings[i]));
  double baseline = mean_baseline(timings, count);
  json_t *report = json_pack(
      "{s:i, s:s, s:b, s:i, s:o, s:o, s:f, s:s, s:s, s:o, s:i, s:i, s:o, s:o, s:o}", "format", 1,
      "version", version_number(), "simulated", benchmark->simulated, "ranks",
      grid_size(geometry, &benchmark->grid), "grid",
      list_of(benchmark->grid.ranks, geometry->dimension), "extent",
      list_of(geometry->extent, geometry->dimension), "beta", model->beta, "algorithm", algorithm,
      "generator", generator_names[model->generator], "patch",
      model->patch == PATCH_ALL ? json_string("all") : json_integer(model->patch), "sweeps",
      model->sweeps, "shifts", model->shifts, "snake", snake_json(model), "baseline",
      isfinite(baseline) ? json_pack("{s:f}", "flips_per_second", baseline) : json_null(),
      "kernels", kernels);
  (void)json_dumpf(report, out, JSON_INDENT(2) | JSON_REAL_PRECISION(9));
  (void)fputc('\n', out);
  json_decref(report);
}

static void print_cell(double value, const char *suffix, int decimals, FILE *out) {
  char text[48] = "-";
  if (isfinite(value))
    (void)snprintf(text, sizeof text, "%.*f%s", decimals, value, suffix);
  (void)fprintf(out, " %11s", text);
}

/* The last columns are for a part of the rounds by itself: the generator, or the snake's whole
 * sweeps. */
static void print_rates(const Timing *timings, int count, bool snake, FILE *out) {
  (void)fprintf(out, "\n%-10s %11s %11s %11s %11s %11s %11s\n", "kernel", "flips/s", "ns a flip",
                "x baseline", snake ? "whole, /s" : "generator", snake ? "whole, ns" : "alone, ns",
                "x baseline");
  for (const Timing *timing = timings; timing < timings + count; timing++) {
    (void)fprintf(out, "%-10s %11.3g", timing->kernel, timing->flips_per_second);
    print_cell(1e9 / timing->flips_per_second, "", 4, out);
    print_cell(timing->flips_per_second / timing->baseline, "", 1, out);
    double alone = snake ? timing->whole_sweeps : timing->generator_limit;
    if (snake)
      (void)fprintf(out, " %11.3g", alone);
    else
      print_cell(100 * timing->flips_per_second / alone, "%", 0, out);
    print_cell(1e9 / alone, "", 4, out);
    print_cell(alone / timing->baseline, "", 1, out);
    (void)fputc('\n', out);
  }
  double baseline = mean_baseline(timings, count);
  if (isfinite(baseline))
    (void)fprintf(out, "%-10s %11.3g %11.4f\n", "baseline", baseline, 1e9 / baseline);
  if (snake)
    (void)fputs("\nFlips count in all lanes: first in rounds, then in whole sweeps alone.\n", out);
}

static void print_phases(const Timing *timings, int count, FILE *out) {
  (void)fprintf(out, "\n%-10s", "us a round");
  for (int i = 0; i < count; i++)
    (void)fprintf(out, " %11s", timings[i].kernel);
  for (int row = 0; row < PHASE_COUNT + 2; row++) {
    if (row < PHASE_COUNT && timings[0].phases[row] == 0)
      continue;
    bool total = row == PHASE_COUNT;
    (void)fprintf(out, "\n%-10s",
                  row < PHASE_COUNT ? phase_name((Phase)row)
                  : total           ? "all"
                                    : "I/O");
    for (const Timing *timing = timings; timing < timings + count; timing++) {
      double other = total ? timing->seconds_per_round : timing->io;
      print_cell(1e6 * (row < PHASE_COUNT ? timing->phases[row] : other), "", 3, out);
    }
  }
  (void)fputc('\n', out);
  if (isfinite(timings[0].checkpoint))
    (void)fprintf(out, "\nI/O is one checkpoint of %.3g s, spread over job.checkpoint_every.\n",
                  timings[0].checkpoint);
}

static void print_round(const Model *model, FILE *out) {
  if (model_is_snake(model)) {
    SnakeShape shape = snake_shape(model);
    (void)fprintf(out, "%s in %d lanes, %s\n%s a round, with the cubes of %.3g whole sweeps\n",
                  units_count(shape.stations, "station").text, shape.lanes,
                  units_count(model_levels(model), "level").text,
                  units_count(shape.steps, "step").text, shape.sweeps);
    return;
  }
  if (model->patch != PATCH_ALL)
    (void)fprintf(out, "patch %d, ", model->patch);
  (void)fprintf(out, "%s and %s a round\n", units_count(model->sweeps, "sweep").text,
                units_count(model->shifts, "shift").text);
}

void benchmark_print_table(const Benchmark *benchmark, const char *algorithm, const Timing *timings,
                           int count, FILE *out) {
  const Model *model = &benchmark->model;
  const Geometry *geometry = &model->geometry;
  (void)fprintf(out, "%s on %s at beta = %.9g, ", algorithm,
                units_list(geometry->extent, geometry->dimension).text, model->beta);
  print_round(model, out);
  (void)fprintf(out, "%s on the grid %s%s, with the generator %s\n",
                units_count(grid_size(geometry, &benchmark->grid), "rank").text,
                units_list(benchmark->grid.ranks, geometry->dimension).text,
                benchmark->simulated ? ", simulated" : "", generator_names[model->generator]);
  print_rates(timings, count, model_is_snake(model), out);
  print_phases(timings, count, out);
}
