names = ['settling']
