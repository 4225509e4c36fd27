cmocka = dependency('cmocka', required: false)

# Each folder adds to these lists. A name 'stats/gamma' is the file stats/test_gamma.c.
unit_tests = []

subdir('random')
subdir('lattice')
subdir('update')
subdir('measure')
subdir('stats')
subdir('io')
subdir('run')

foreach name : cmocka.found() ? unit_tests : []
  parts = name.split('/')
  program = executable(
    'test_' + parts[0] + '_' + parts[1],
    parts[0] / 'test_' + parts[1] + '.c',
    dependencies: [z2surf, cmocka],
    build_by_default: false,
  )
  test(name, program, timeout: 300)
endforeach

# jobs/simulate.sh and fuzz/run.sh link these. Compiling them here lets the linters see them.
static_library(
  'linted',
  'fuzz/settings.c',
  'simulated/main.c',
  'simulated/node.c',
  dependencies: z2surf,
  build_by_default: false,
)
