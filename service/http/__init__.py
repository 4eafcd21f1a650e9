"""The HTTP server: its routes, its access checks, and the way from a route to a worker."""
