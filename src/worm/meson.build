sources = files(
  'adapt.c',
  'kfield.c',
  'move_table.c',
  'shift_loop.c',
  'weight.c',
  'window.c',
  'worm.c',
)
