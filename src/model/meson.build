sources = files(
  'lines.c',
  'links.c',
  'model.c',
  'tuning.c',
)
