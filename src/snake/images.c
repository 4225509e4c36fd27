#include "images.h"

#include <math.h>

void separation_fold(const Family *family, int x[MAX_ACROSS]) {
  for (int i = 0; i < family->across; i++)
    for (int j = i + 1; j < family->across; j++)
      if (family->twin[i] == family->twin[j] && x[j] > x[i]) {
        int smaller = x[i];
        x[i] = x[j];
        x[j] = smaller;
      }
}

double separation_length(const int x[MAX_ACROSS]) {
  return sqrt((double)x[0] * x[0] + (double)x[1] * x[1] + (double)x[2] * x[2]);
}

/* A reach keeps the lines from going round. */
static bool can_wrap(const Family *family, int i) {
  return family->far[i] == family->extent[i] / 2;
}

static bool visit_point(const Stations *stations, const int x[MAX_ACROSS], ImageVisitor *visit,
                        void *context) {
  const Family *family = &stations->family;
  for (unsigned round_about = 0; round_about < 1U << family->across; round_about++) {
    Image image = {.factor = 1};
    bool possible = true;
    for (int i = 0; i < family->across; i++) {
      bool wraps = round_about >> i & 1;
      possible = possible && (!wraps || can_wrap(family, i));
      image.x[i] = wraps ? family->extent[i] - x[i] : x[i];
    }
    image.fall = stations->choice.energy * (separation_length(image.x) - separation_length(x));
    if (possible && image.fall < stations->choice.tail && !visit(context, &image))
      return false;
  }
  return true;
}

/* The rows of the focus all end where the last does, so that their ratios do not jump. */
static bool visit_row(const Stations *stations, int axis, int y, bool mirrored, ImageVisitor *visit,
                      void *context) {
  const Family *family = &stations->family;
  const SnakeChoice *choice = &stations->choice;
  int widest = axis == 0 && y >= choice->focus[0] ? max_int(y, choice->focus[1]) : y;
  int along = mirrored ? family->extent[axis] - y : y, beyond = along - y;
  int one = axis == 0 ? 1 : 0, other = axis == 2 ? 1 : 2;
  Image image = {.mirrored = mirrored};
  for (int a = 0; a <= family->extent[one]; a++)
    for (int b = 0; b <= family->extent[other]; b++) { /* which is 0 in D = 3 */
      image.fall = choice->energy * (separation_length((int[]){widest + beyond, a, b}) - widest);
      if (image.fall >= choice->tail && b == 0)
        return true;
      if (image.fall >= choice->tail)
        break;
      int next[MAX_ACROSS] = {widest + beyond, a + (a < family->extent[one]),
                              b + (b < family->extent[other])};
      image.outermost = choice->energy * (separation_length(next) - widest) >= choice->tail;
      image.x[axis] = along;
      image.x[one] = a;
      image.x[other] = b;
      image.factor =
          (1 + (a > 0 && a < family->extent[one])) * (1 + (b > 0 && b < family->extent[other]));
      if (!visit(context, &image))
        return false;
    }
  return true;
}

bool images_visit(const Stations *stations, Ray ray, int axis, int distance, ImageVisitor *visit,
                  void *context) {
  if (ray == RAY_SLICES)
    return visit_row(stations, axis, distance, false, visit, context) &&
           visit_row(stations, axis, distance, true, visit, context);
  int x[MAX_ACROSS] = {0};
  for (int i = 0; i < stations->family.across; i++)
    x[i] = ray == RAY_DIAGONAL || i == axis ? distance : 0;
  return visit_point(stations, x, visit, context);
}

bool image_matters(const Stations *stations, Ray ray, int axis, const Image *image) {
  const double point_tail = 8, wide_enough = 5;
  const SnakeChoice *choice = &stations->choice;
  if (ray != RAY_SLICES)
    return image->fall < point_tail || !snake_focuses_on_rows(choice);
  return !image->mirrored || axis > 0 || !snake_focuses_on_rows(choice) ||
         choice->energy * stations->family.extent[0] < wide_enough;
}
