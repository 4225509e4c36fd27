sources = files(
  'chain.c',
  'kinds.c',
  'one_surface.c',
  'team.c',
  'vacuum_kind.c',
  'worm_kind.c',
  'worm_round.c',
)
