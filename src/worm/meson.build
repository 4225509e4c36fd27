sources = files(
  'adapt.c',
  'kfield.c',
  'level_walk.c',
  'mask.c',
  'move_table.c',
  'rises.c',
  'row_walk.c',
  'shift_loop.c',
  'weight.c',
  'window.c',
  'worm.c',
)
