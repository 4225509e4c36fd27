/* The snake's estimators on synthetic links, against sums over the doubled torus. */
#include "recipe.h"
#include "z2surf/estimators/network.h"

static const double MASS = 0.45, NOISE = 0.02;
enum { BINS = 100, REPLICAS = 2 };

static double true_log_z(int a, int b) {
  return -MASS * hypot(a, b);
}

static double station_log_z(const Stations *stations, int s) {
  const Station *station = &stations->at[s];
  const int *x = station->x;
  double way = (double)station->level / stations->levels;
  return (1 - way) * true_log_z(x[0], x[1]) +
         way * true_log_z(x[0] + (station->axis == 0), x[1] + (station->axis == 1));
}

/* A separation, and its three images the other ways round. */
static double four_images(const int *extent, int a, int b) {
  double sum = 0;
  for (int image = 0; image < 4; image++)
    sum += exp(true_log_z(image & 1 ? extent[1] - a : a, image & 2 ? extent[2] - b : b));
  return sum;
}

static double true_log(const Model *model, Ray ray, int distance) {
  const int *extent = model->geometry.extent;
  double sum = 0;
  for (int b = 0; b < (ray == RAY_SLICES ? extent[2] : 1); b++)
    sum += four_images(extent, distance, ray == RAY_DIAGONAL ? distance : b);
  return log(sum / four_images(extent, 0, 0));
}

static Analysis small_plane(int width, int levels) {
  return (Analysis){.model = {.geometry = {3, {4, 6, width}},
                              .beta = 0.7,
                              .algorithm = ALGORITHM_SNAKE,
                              .levels = levels,
                              .snake = {.banks = 1,
                                        .focus = {0, 3},
                                        .rows = {0, 3},
                                        .energy = MASS,
                                        .tail = MAX_TAIL}},
                    .s_tau = 2};
}

/* Each replica has its own constants c, which miss the ratios. */
static Measured seeded_links(const Model *model, double noise, unsigned long seed) {
  gsl_rng *rng = seeded(seed);
  Stations stations = stations_create(model);
  Measured run = {.layout = chain_schema(model).layout};
  for (Table table = 0; table < TABLE_COUNT; table++) {
    size_t columns = (size_t)run.layout.columns[table];
    run.series[table] = (Series){.columns = (int)columns,
                                 .replica_count = REPLICAS,
                                 .replicas = allocate(REPLICAS, sizeof(ReplicaSeries)),
                                 .iteration = 1,
                                 .bin = 1};
    for (int r = 0; r < REPLICAS; r++)
      run.series[table].replicas[r] =
          (ReplicaSeries){.iterations = BINS,
                          .bin_count = table == TABLE_FINE ? BINS : 0,
                          .bins = allocate(BINS * columns, sizeof(double)),
                          .log_scale = allocate(columns, sizeof(double))};
  }
  set_column(&run, column_of(&run, "rounds"), 0, 1);
  int near = column_of(&run, "links/near"), far = column_of(&run, "links/far");
  for (int r = 0; r < REPLICAS; r++)
    for (int link = 0; link < stations.link_count; link++) {
      const LinkEnd *end = stations.links[link].end;
      double miss = 0.3 * gsl_ran_ugaussian(rng);
      run.series->replicas[r].log_scale[near + link] = station_log_z(&stations, end[1].station) -
                                                       station_log_z(&stations, end[0].station) +
                                                       miss;
      for (int bin = 0; bin < BINS; bin++) {
        *cell(&run, r, bin, near + link) =
            0.4 * exp(-miss / 2) * (1 + noise * gsl_ran_ugaussian(rng));
        *cell(&run, r, bin, far + link) =
            0.4 * exp(miss / 2) * (1 + noise * gsl_ran_ugaussian(rng));
      }
    }
  stations_destroy(&stations);
  gsl_rng_free(rng);
  return run;
}

static Estimate estimated_log(Evidence *evidence, Ray ray, int distance) {
  Quantities logs = network_logs(evidence, ray, 0), vacuum = network_logs(evidence, RAY_VACUUM, 0);
  Estimate estimate = quantity_difference(&logs.at[distance], &vacuum.at[0]);
  quantities_destroy(&logs);
  quantities_destroy(&vacuum);
  return estimate;
}

static void assert_exact(const Analysis *analysis, const Measured *run) {
  Evidence evidence = evidence_create(analysis, run);
  for (Ray ray = RAY_AXIS; ray <= RAY_DIAGONAL; ray++)
    for (int distance = 1; distance < ray_length(&evidence.place.family, ray, 0); distance++) {
      Estimate estimate = estimated_log(&evidence, ray, distance);
      assert_true(estimate.known);
      assert_near(estimate.value, true_log(&analysis->model, ray, distance), 1e-7);
    }
  evidence_destroy(&evidence);
}

static void exact_links_give_exact_sums(void **state) {
  (void)state;
  for (int width = 5; width <= 6; width++)
    for (int levels = 1; levels <= 3; levels += 2) {
      Analysis analysis = small_plane(width, levels);
      Measured run = seeded_links(&analysis.model, 0, 1);
      assert_exact(&analysis, &run);
      measured_destroy(&run);
    }
}

static void a_link_without_data_is_bypassed(void **state) {
  (void)state;
  Analysis analysis = small_plane(5, 1);
  Measured run = seeded_links(&analysis.model, 0, 1);
  set_column(&run, column_of(&run, "links/near"), 0, 0);
  assert_exact(&analysis, &run);

  /* Both ways out of the vacuum. */
  set_column(&run, column_of(&run, "links/far") + 1, 0, 0);
  Evidence evidence = evidence_create(&analysis, &run);
  assert_false(estimated_log(&evidence, RAY_AXIS, 2).known);
  evidence_destroy(&evidence);
  measured_destroy(&run);
}

static void errors_are_honest(void **state) {
  (void)state;
  Analysis analysis = small_plane(6, 1);
  Pulls pulls[2] = {0};
  for (unsigned long seed = 1; seed <= 300; seed++) {
    Measured run = seeded_links(&analysis.model, NOISE, seed);
    Evidence evidence = evidence_create(&analysis, &run);
    for (Ray ray = RAY_AXIS; ray <= RAY_SLICES; ray++)
      pulls_add(&pulls[ray - RAY_AXIS], estimated_log(&evidence, ray, 2),
                true_log(&analysis.model, ray, 2));
    evidence_destroy(&evidence);
    measured_destroy(&run);
  }
  for (int i = 0; i < 2; i++) {
    assert_near(pulls_mean(&pulls[i]), 0, 0.2);
    assert_near(pulls_width(&pulls[i]), 1, 0.15);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(exact_links_give_exact_sums),
                                     cmocka_unit_test(a_link_without_data_is_bypassed),
                                     cmocka_unit_test(errors_are_honest)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
