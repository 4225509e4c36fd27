sources = files(
  'cluster.c',
  'faces.c',
  'graph.c',
  'label.c',
  'rebuild.c',
  'tree.c',
)
