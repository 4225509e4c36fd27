sources = files(
  'chain.c',
  'round.c',
  'team.c',
)
