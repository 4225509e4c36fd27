names = ['kernel', 'patch']
