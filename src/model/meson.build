sources = files(
  'lines.c',
  'model.c',
)
