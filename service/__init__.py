"""The front ends (the HTTP API, the web pages and the command line) and the code that they share."""
