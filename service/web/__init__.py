"""The web app: server-rendered pages that call the same code as the API."""
