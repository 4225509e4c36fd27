sources = files(
  'correlators.c',
  'evidence.c',
  'planes.c',
  'plateau.c',
  'sectors.c',
  'stencil.c',
)
