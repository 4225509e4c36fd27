#include "z2surf/cluster/cluster.h"

#include <math.h>

#include "faces.h"

double cluster_cost(const Geometry *geometry, const Packing *packing, const Grid *grid) {
  /* Nanoseconds for a cube, for a word of bonds and signs, for a cube on a face, and a message. */
  const double cube_cost = 6, word_cost = 50, face_cost = 20, message_cost = 2000;
  double length[3], cubes = 1;
  for (int axis = 0; axis < 3; axis++) {
    int mu = packing->direction[axis];
    cubes *= length[axis] = grid_longest(geometry->extent[mu], axis, grid->ranks[mu]);
  }
  double cost = cubes * (cube_cost + word_cost * ceil(length[AXIS_BIT] / 64) / length[AXIS_BIT]);
  for (int axis = 0; axis < 3; axis++) {
    bool cut = grid->ranks[packing->direction[axis]] > 1;
    cost += face_cost * (1 + cut) * cubes / length[axis];
    cost += cut * message_cost * (2 * FACE_PASSES + 2); /* there and back, and two halos */
  }
  return cost + 2 * message_cost * log2(grid_size(geometry, grid));
}
