program_sources += files(
  'file.c',
  'messages.c',
  'number.c',
  'read.c',
  'rules.c',
  'start.c',
  'table.c',
  'text.c',
  'tokens.c',
  'value.c',
  'write.c',
)
