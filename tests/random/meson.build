unit_tests += 'random/stream'
