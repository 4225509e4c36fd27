references = [
  executable('surfaces', 'surfaces.c', dependencies: z2surf, build_by_default: false),
  executable('links', 'links.c', dependencies: z2surf, build_by_default: false),
]
