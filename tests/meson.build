# The program builds without cmocka. Its tests then fail, where they would otherwise pass unrun.
cmocka = dependency('cmocka', required: false)
if not cmocka.found()
  missing = 'echo "The unit tests need cmocka: install it, and configure anew." >&2; exit 1'
  test('cmocka', find_program('sh'), args: ['-c', missing])
endif

# The name 'stats/gamma' is the file stats/test_gamma.c.
unit_tests = [
  'base/notation',
  'base/units',
  'chain/chain',
  'cubes/kernel',
  'job/machine',
  'job/plan',
  'job/schedule',
  'lattice/grid',
  'random/stream',
  'settings/file',
  'settings/stored',
  'settings/values',
  'stats/gamma',
  'stats/plateau',
  'stats/results',
  'worm/weight',
  'worm/walk',
]

subdir('reference')

foreach name : cmocka.found() ? unit_tests : []
  parts = name.split('/')
  program = executable(
    'test_' + parts[0] + '_' + parts[1],
    parts[0] / 'test_' + parts[1] + '.c',
    dependencies: [z2surf, cmocka],
    build_by_default: false,
  )
  test(name, program, timeout: 300, depends: references)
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
