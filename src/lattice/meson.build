simulation_sources += files(
  'block.c',
  'field.c',
  'geometry.c',
  'grid.c',
  'halo.c',
  'layer.c',
  'piece.c',
)
