sources = files(
  'calendar.c',
  'layout.c',
  'line_blocks.c',
  'merger.c',
  'series.c',
)
