"""The doors: HTTP, the command line, the page, workers and the job store."""
