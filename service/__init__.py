"""The front ends: the HTTP API, the command line, and the files that they read and write."""
