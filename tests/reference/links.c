/* Z(2) gauge theory in its original link variables, by heat bath, in three or four dimensions.
 *
 * TWISTS is a mask over the planes, in lexical order, whose twists are summed over. Each bin gives
 * a row of averages: the plaquette, the rate of twist changes, how often each mask of twists
 * occurred, and the correlator of Polyakov loops along direction 0 at each separation, the last
 * coordinate fastest. One more bin before them thermalises. */
#include <math.h>
#include <stdbool.h>
#include <string.h>

#include "arguments.h"
#include "z2surf/bench/lehmer.h"

enum { MAX_D = 4, MAX_PLANES = 6, MAX_SITES = 4096, MAX_SLICE = MAX_SITES / 2 };

typedef struct {
  int dimension, extent[MAX_D], stride[MAX_D], sites, slice, planes;
  int plane[MAX_PLANES][2];
  int up[MAX_SITES][MAX_D], down[MAX_SITES][MAX_D];
  int link[MAX_SITES][MAX_D];
  int background[MAX_SITES][MAX_D][MAX_D]; /* the paper's P, symmetric in the directions */
  double beta;
  double up_probability[4 * (MAX_D - 1) + 1]; /* by the sum of staples, from its lowest value */
  unsigned summed, twists;
  Lehmer random;
} Gauge;

typedef struct {
  double plaquette, changes, twists[1 << MAX_PLANES], correlator[MAX_SLICE];
} Sums;

static int coordinate(const Gauge *gauge, int x, int mu) {
  return x / gauge->stride[mu] % gauge->extent[mu];
}

static int translated(const Gauge *gauge, int x, int mu, int distance) {
  int from = coordinate(gauge, x, mu), to = (from + distance) % gauge->extent[mu];
  return x + (to - from) * gauge->stride[mu];
}

static void start_ordered(Gauge *gauge) {
  int dimension = gauge->dimension;
  for (int mu = 0; mu < dimension; mu++)
    for (int nu = mu + 1; nu < dimension; nu++) {
      gauge->plane[gauge->planes][0] = mu;
      gauge->plane[gauge->planes++][1] = nu;
    }
  for (int x = 0; x < gauge->sites; x++)
    for (int mu = 0; mu < dimension; mu++) {
      gauge->up[x][mu] = translated(gauge, x, mu, 1);
      gauge->down[x][mu] = translated(gauge, x, mu, gauge->extent[mu] - 1);
      gauge->link[x][mu] = 1;
      for (int nu = 0; nu < dimension; nu++)
        gauge->background[x][mu][nu] = 1;
    }
  for (int i = 0; i <= 4 * (dimension - 1); i++)
    gauge->up_probability[i] = 1 / (1 + exp(-2 * gauge->beta * (i - 2 * (dimension - 1))));
}

static int plaquette(const Gauge *gauge, int x, int mu, int nu) {
  return gauge->background[x][mu][nu] * gauge->link[x][mu] * gauge->link[gauge->up[x][mu]][nu] *
         gauge->link[gauge->up[x][nu]][mu] * gauge->link[x][nu];
}

static void update_links(Gauge *gauge) {
  int dimension = gauge->dimension;
  for (int mu = 0; mu < dimension; mu++)
    for (int x = 0; x < gauge->sites; x++) {
      int sum = 0;
      for (int nu = 0; nu < dimension; nu++)
        if (nu != mu)
          sum += plaquette(gauge, x, mu, nu) + plaquette(gauge, gauge->down[x][nu], mu, nu);
      double up = gauge->up_probability[sum * gauge->link[x][mu] + 2 * (dimension - 1)];
      gauge->link[x][mu] = lehmer_uniform(&gauge->random) < up ? 1 : -1;
    }
}

/* Heat bath for the sign of one stack of plaquettes. A stack anywhere in the plane is the same
 * twist up to a change of variables, and a random one lets a vortex leave where it now lies. */
static bool update_twist(Gauge *gauge, int plane) {
  int mu = gauge->plane[plane][0], nu = gauge->plane[plane][1];
  int anchor = lehmer_below(&gauge->random, gauge->sites);
  int stack[MAX_SITES / 4] = {anchor}, size = 1, sum = 0;
  for (int other = 0; other < gauge->dimension; other++) {
    int more = other == mu || other == nu ? 0 : size * (gauge->extent[other] - 1);
    for (int i = 0; i < more; i++)
      stack[size + i] = gauge->up[stack[i]][other];
    size += more;
  }
  for (int i = 0; i < size; i++)
    sum += plaquette(gauge, stack[i], mu, nu);
  if (lehmer_uniform(&gauge->random) * (1 + exp(2 * gauge->beta * sum)) >= 1)
    return false;
  for (int i = 0; i < size; i++) {
    gauge->background[stack[i]][mu][nu] *= -1;
    gauge->background[stack[i]][nu][mu] *= -1;
  }
  gauge->twists ^= 1U << plane;
  return true;
}

static void measure(Gauge *gauge, Sums *sums) {
  int total = 0, loop[MAX_SLICE] = {0};
  for (int x = 0; x < gauge->sites; x++)
    for (int p = 0; p < gauge->planes; p++)
      total += plaquette(gauge, x, gauge->plane[p][0], gauge->plane[p][1]);
  sums->plaquette += (double)total / (gauge->sites * gauge->planes);
  sums->twists[gauge->twists] += 1;

  for (int x = 0; x < gauge->slice; x++) {
    loop[x] = 1;
    for (int y = x; y < gauge->sites; y += gauge->slice)
      loop[x] *= gauge->link[y][0];
  }
  for (int origin = 0; origin < gauge->slice; origin++) {
    /* A separation's site is one step beyond that of an earlier separation. */
    int site[MAX_SLICE];
    site[0] = origin;
    sums->correlator[0] += 1.0 / gauge->slice;
    for (int mu = gauge->dimension - 1; mu > 0; mu--)
      for (int x = gauge->stride[mu]; x < gauge->stride[mu - 1]; x++) {
        site[x] = gauge->up[site[x - gauge->stride[mu]]][mu];
        sums->correlator[x] += loop[origin] * loop[site[x]] * (1.0 / gauge->slice);
      }
  }
}

static void run_bin(Gauge *gauge, int sweeps, Sums *sums) {
  memset(sums, 0, sizeof *sums);
  for (int sweep = 0; sweep < sweeps; sweep++) {
    update_links(gauge);
    for (int plane = 0; plane < gauge->planes; plane++)
      if (gauge->summed >> plane & 1)
        sums->changes += update_twist(gauge, plane);
    measure(gauge, sums);
  }
}

static void print_bin(const Gauge *gauge, int sweeps, const Sums *sums) {
  printf("%.17g %.17g", sums->plaquette / sweeps, sums->changes / sweeps);
  for (int twists = 0; twists < 1 << gauge->planes; twists++)
    printf(" %.17g", sums->twists[twists] / sweeps);
  for (int x = 0; x < gauge->slice; x++)
    printf(" %.17g", sums->correlator[x] / sweeps);
  putchar('\n');
}

int main(int argc, char **argv) {
  static Gauge gauge;
  static Sums sums;
  if (argc != 9 && argc != 10) {
    fputs("usage: links BETA TWISTS BINS BIN_LENGTH SEED L0 L1 L2 [L3]\n", stderr);
    return 2;
  }
  gauge.beta = argument_number(argv[1], 0, 10);
  gauge.summed = (unsigned)argument_number(argv[2], 0, 63);
  int bins = (int)argument_number(argv[3], 1, 1e9), sweeps = (int)argument_number(argv[4], 1, 1e9);
  gauge.random = lehmer_seeded((uint64_t)argument_number(argv[5], 0, 0x1p53));
  gauge.dimension = argc - 6;
  gauge.sites = 1;
  for (int mu = gauge.dimension - 1; mu >= 0; mu--) {
    int room = MAX_SITES / gauge.sites;
    gauge.extent[mu] = (int)argument_number(argv[6 + mu], 2, room);
    gauge.stride[mu] = gauge.slice = gauge.sites;
    gauge.sites *= gauge.extent[mu];
  }

  start_ordered(&gauge);
  run_bin(&gauge, sweeps, &sums);
  for (int bin = 0; bin < bins; bin++) {
    run_bin(&gauge, sweeps, &sums);
    print_bin(&gauge, sweeps, &sums);
  }
  return 0;
}
