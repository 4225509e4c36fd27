/* The insides of a chain with a worm, for worm_kind.c and worm_round.c. */
#pragma once

#include "one_surface.h"
#include "z2surf/worm/mask.h"

/* The words of the broadcast, before the flipped ladders. */
enum { NEWS_WORDS = (sizeof(Lines) + sizeof(unsigned) + 7) / 8 };

typedef struct {
  SurfaceTeam surface;
  Families families;
  bool learns;
  uint8_t *nr_correction_room;
  Worm *worm;
  Mask *mask; /* with levels */
  KField kfield;
  /* The reduction, in which a word holds four counts k, whose sums cannot carry; the broadcast. */
  uint64_t *shares, *news;
  double unmeasured_sectors[MAX_SECTORS]; /* takes the visits of thermalisation */
} WormTeam;

typedef struct {
  SurfaceChain surface;
  /* On the coordinator. */
  Weights weights;
  Walk walk;
  double *sector_visits; /* in the open bin */
} WormChain;

void worm_round(Chain *chain);
