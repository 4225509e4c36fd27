# The program builds without cmocka. Its tests then fail, where they would otherwise pass unrun.
cmocka = dependency('cmocka', required: false)
if not cmocka.found()
  missing = 'echo "The unit tests need cmocka: install it, and configure anew." >&2; exit 1'
  test('cmocka', find_program('sh'), args: ['-c', missing])
endif

# Random123 is only an independent check of the generator, and many machines lack it.
has_random123 = cc.has_header('Random123/philox.h')
fs = import('fs')

subdir('reference')

# Each folder lists its tests: the name 'gamma' in stats is the file stats/test_gamma.c.
foreach layer : ['base', 'chain', 'cubes', 'job', 'lattice', 'random', 'settings', 'stats', 'worm']
  subdir(layer)
  foreach name : cmocka.found() ? names : []
    source = layer / 'test_' + name + '.c'
    if not has_random123 and fs.read(source).contains('#include <Random123/')
      test(layer / name, find_program('sh'), args: ['-c', 'echo "It needs Random123."; exit 77'])
      continue
    endif
    program = executable(
      'test_' + layer + '_' + name,
      source,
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
