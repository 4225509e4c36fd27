sources = files(
  'calendar.c',
  'columns.c',
  'constraint.c',
  'observables.c',
  'record.c',
  'series.c',
  'state.c',
)
