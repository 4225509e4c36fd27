sources = files(
  'block.c',
  'field.c',
  'field_chunk.c',
  'geometry.c',
  'grid.c',
  'halo.c',
  'layer.c',
)
