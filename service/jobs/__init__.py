"""Screenings that outlive a request, and the process too."""
