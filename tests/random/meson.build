names = ['ars', 'ring', 'stream']
