unit_tests += ['run/machine', 'run/plan', 'run/schedule', 'run/units']
unit_tests += 'run/chain'
