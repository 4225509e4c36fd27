/* Everything that defines a Markov chain, apart from its replica number and its length. */
#pragma once

#include "z2surf/base/maths.h"
#include "z2surf/lattice/geometry.h"
#include "z2surf/random/stream.h"

typedef enum {
  ALGORITHM_A1,
  ALGORITHM_A2,
  ALGORITHM_A1NR,
  ALGORITHM_A2NR,
  ALGORITHM_CF,
  ALGORITHM_CLUSTER,
  ALGORITHM_SNAKE,
  ALGORITHM_AUTO /* only until a run starts */
} Algorithm;

typedef enum { WEIGHT_CONSTANT, WEIGHT_BESSEL, WEIGHT_AXIS, WEIGHT_ADAPTIVE } WeightForm;

enum {
  PATCH_AUTO = -1, /* only until a run starts */
  PATCH_ALL = 0,
  MAX_PATCHES = 12,
  MAX_SWEEPS = 4096,
  MAX_SHIFTS = 1 << 24,
  MAX_LEVELS = 1024,
  MAX_SPAN = 8,
  MAX_BANKS = 128,
  MAX_TAIL = 100000,
  MAX_REPLICAS = 1 << 20
};

/* The critical coupling in D = 3, and the self-dual one in D = 4, ln(1 + sqrt 2) / 2. */
#define CRITICAL_BETA 0.76141346
#define SELF_DUAL_BETA 0.44068679350977151

/* Neighbouring values of ln(rho) differ by at most this, which keeps the ratios of the plain
 * step finite. It bounds weight.mass and |ln(weight.c)|. */
#define MAX_LOG_WEIGHT_STEP 100.0

/* Rounds times sweeps must stay below this: the generator's step counter has 56 bits. */
#define MAX_STEPS (INT64_C(1) << 56)

/* What the snake's stations follow from; see snake/stations.h. Distances are along direction 1. */
typedef struct {
  int banks;     /* of 512 lanes */
  int focus[2];  /* the first and last distance of those that get most lanes */
  int rows[2];   /* likewise of the rows that are measured whole; none if the last is 0 */
  int witness;   /* a nearer row that shows the excited states, or 0 */
  double energy; /* a low guess of how ln G falls with the distance */
  double tail;   /* what then weighs less than exp(-tail) of a sum is left out */
} SnakeChoice;

typedef struct {
  Geometry geometry;
  double beta;
  Algorithm algorithm;
  int patch;   /* an even width, or PATCH_ALL, which algorithms without lines require */
  int patches; /* nested ones, from that width up; read it through model_patch_at() */
  int sweeps;  /* CF passes a round; 0 is possible for the cluster update only */
  int shifts;  /* PS steps a round */
  int levels;  /* of a shift; read it through model_levels() */
  int span;    /* the sites of a row among which a step chooses; up to 1 is the plain step */
  WeightForm weight;
  double c;              /* of the constant weight */
  double mass;           /* of the Bessel and axis weights; 0 takes it from the string tension */
  double string_tension; /* used if mass is 0 */
  int reach;             /* the largest distance of the lines along an axis; 0 for no limit */
  int wrap;              /* the direction round which lines along 0 carry an interface, or 0 */
  SnakeChoice snake;
  uint64_t seed;
  uint64_t start_checksum; /* of the run whose field this one starts from, or 0 */
  GeneratorKind generator;
  Maths maths;
} Model;

/* The key of the random numbers. A run that starts from another's field must not use those that
 * made it, even with the same seed. */
uint64_t model_key(const Model *model);

bool model_has_lines(const Model *model);
bool model_has_worm(const Model *model);    /* lines that move */
bool model_is_snake(const Model *model);    /* lines that stand still */
bool model_turns_lines(const Model *model); /* A2 and A2nr */
bool model_is_rejection_free(const Model *model);

/* The steps in which a line passes from a site to the next; 1 is the plain ladder flip. */
int model_levels(const Model *model);

/* Whether PS is the heat bath over a link's levels, which also carries interfaces at one level. */
bool model_walks_levels(const Model *model);

/* Why PS cannot choose among the sites of a row, to follow "needs"; NULL if it can. */
const char *model_row_obstacle(const Model *model);

/* The beta of the bulk transition: critical in D = 3, self-dual and of first order in D = 4. */
double model_transition(const Model *model);

Packing model_packing(const Model *model);

/* The width that a round sweeps. Each nested patch has 2^(D - 1) times the cubes of the one before,
 * and comes that much more rarely in its place, so all cost about the same. */
int model_patch_at(const Model *model, int64_t round);

/* Cubes that one CF pass tries on average, with the lines along direction 0. */
int64_t model_cubes_per_pass(const Model *model);

/* As many rounds as make 4 N_x cube flips, rounded up; one for the cluster update and the snake. */
int64_t model_rounds_per_iteration(const Model *model);

/* The mass in the weight of lines of this length: the given one, or else the paper's estimate
 * from the string tension, which is 0 where the line is too short to have one. */
double model_weight_mass(const Model *model, int length);
