names = ['ars', 'stream']
