sources = files(
  'cluster.c',
  'cost.c',
  'faces.c',
  'graph.c',
  'label.c',
  'rebuild.c',
  'tree.c',
)
