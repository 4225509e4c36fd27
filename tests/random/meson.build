names = ['stream']
