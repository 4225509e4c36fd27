# The program with the further measurements and results of this folder, whose catalogue hides the
# program's. tests/program/test_example.py runs it.
references += executable(
  'z2surf-example',
  cli_sources,
  '../../src/measure/catalogue.c',
  '../../src/results/catalogue.c',
  'measure/layers.c',
  'measure/map.c',
  'results/layers.c',
  'results/map.c',
  dependencies: z2surf,
  build_by_default: false,
)
