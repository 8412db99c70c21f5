"""The import paths of release 0.1.0, which programs may go on using. The code is in the packages beside this one."""
