#include "z2surf/worm/window.h"

#include <math.h>

Window window_whole(const Geometry *geometry, int direction) {
  Window window = {.direction = direction};
  for (int mu = 0; mu < MAX_DIMENSION; mu++)
    window.width[mu] = mu < geometry->dimension && mu != direction ? geometry->extent[mu] : 1;
  return window;
}

int window_turn(const Model *model, const Lines *lines, uint64_t word) {
  const Geometry *geometry = &model->geometry;
  int direction = lines->direction, proposed = random_below(&word, geometry->dimension);
  if (model->wrap && (direction == 0 || proposed == 0) &&
      lines->sector >> geometry_plane(geometry, 0, model->wrap) & 1)
    return direction;
  return random_below(&word, geometry->extent[proposed]) < geometry->extent[direction] ? proposed
                                                                                       : direction;
}

void window_relocate(const Geometry *geometry, const Window *window, uint64_t word, Lines *lines) {
  lines->direction = window->direction;
  for (int mu = 0; mu < geometry->dimension; mu++) {
    int x = window->low[mu] + random_below(&word, window->width[mu]);
    lines->u[mu] = lines->v[mu] = x < geometry->extent[mu] ? x : x - geometry->extent[mu];
  }
}

int window_width(const Model *model) {
  int widest = model->geometry.dimension == 3 ? WINDOW_WIDEST : 16;
  return max_int(8, min_int(widest, (int)sqrt(model->shifts)));
}

bool window_is_narrow(const Model *model, int direction) {
  bool narrow = false;
  for (int mu = 0; mu < model->geometry.dimension; mu++)
    narrow |= mu != direction && window_width(model) < model->geometry.extent[mu];
  return narrow;
}

Window window_draw(const Model *model, const Stream *stream, Lines *lines) {
  const Geometry *geometry = &model->geometry;
  uint64_t words[2];
  if (lines_in_vacuum(lines)) {
    stream_draw(stream, 0, 0, words);
    int direction = model_turns_lines(model) ? window_turn(model, lines, words[0]) : 0;
    Window everywhere = window_whole(geometry, direction);
    window_relocate(geometry, &everywhere, words[1], lines);
  }
  stream_draw(stream, 1, 0, words);
  Window window = window_whole(geometry, lines->direction);
  int width = window_width(model);
  for (int mu = 0; mu < geometry->dimension; mu++)
    if (width < window.width[mu]) {
      int low = lines->u[mu] - random_below(&words[0], width);
      window.low[mu] = low < 0 ? low + geometry->extent[mu] : low;
      window.width[mu] = width;
    }
  return window;
}
