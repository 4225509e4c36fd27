names = ['kernel', 'lanes', 'patch']
