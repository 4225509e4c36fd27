sources = files(
  'chain.c',
  'kinds.c',
  'one_surface.c',
  'snake_kind.c',
  'team.c',
  'vacuum_kind.c',
  'worm_kind.c',
  'worm_round.c',
)
