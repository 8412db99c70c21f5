"""The web app: server-rendered pages over the same code as the API."""
