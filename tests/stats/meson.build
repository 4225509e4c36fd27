unit_tests += ['stats/gamma', 'stats/plateau', 'stats/results']
