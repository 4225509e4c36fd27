sources = files(
  'closing.c',
  'constraint.c',
  'settling.c',
  'state.c',
  'surface.c',
)
