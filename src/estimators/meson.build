sources = files(
  'correlators.c',
  'evidence.c',
  'network.c',
  'planes.c',
  'plateau.c',
  'sectors.c',
  'stencil.c',
)
