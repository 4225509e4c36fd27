sources = files(
  'range.c',
)
