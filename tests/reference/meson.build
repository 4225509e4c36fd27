reference = declare_dependency(
  link_with: static_library('reference', 'reference.c', dependencies: math),
  include_directories: '.',
)
executable('surfaces', 'surfaces.c', dependencies: reference)
executable('links', 'links.c', dependencies: math)
