# The program builds without cmocka. Its tests then fail, where they would otherwise pass unrun.
cmocka = dependency('cmocka', required: false)
if not cmocka.found()
  missing = 'echo "The unit tests need cmocka: install it, and configure anew." >&2; exit 1'
  test('cmocka', find_program('sh'), args: ['-c', missing])
endif

subdir('reference')
subdir('example')

# Each folder lists its tests: the name 'gamma' in stats is the file stats/test_gamma.c.
layers = '''base bins campaign chain cubes diagnosis job lattice random settings snake stats surface
  worm'''
foreach layer : layers.split()
  subdir(layer)
  foreach name : cmocka.found() ? names : []
    program = executable(
      'test_' + layer + '_' + name,
      layer / 'test_' + name + '.c',
      dependencies: [z2surf, cmocka],
      build_by_default: false,
    )
    test(layer / name, program, timeout: 300, depends: references)
  endforeach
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
