"""The ways to call Ductwise: HTTP, the command line and the page, with workers and stored jobs."""
