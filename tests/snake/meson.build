names = ['stations', 'sweep']
