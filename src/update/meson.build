subdir('kernel')

simulation_sources += files(
  'adapt.c',
  'atlas.c',
  'cluster/cluster.c',
  'cluster/faces.c',
  'cluster/graph.c',
  'cluster/label.c',
  'cluster/rebuild.c',
  'cluster/tree.c',
  'guard.c',
  'lines.c',
  'model.c',
  'odds.c',
  'sweep.c',
  'weight.c',
  'window.c',
  'worm.c',
)
