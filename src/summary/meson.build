sources = files(
  'json.c',
  'json_results.c',
  'publish.c',
  'summary.c',
  'text.c',
  'text_results.c',
)
