sources = files(
  'lines.c',
  'links.c',
  'mobility.c',
  'model.c',
  'plaquette.c',
  'tuning.c',
)
