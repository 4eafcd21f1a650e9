"""Real channels in SI units: ratings, conjugate solutions and heat sinks.

`rating.channel`, `conjugate.conjugate` and `sink.rating.heat_sink` are the entry points. Each
finds an `operating_point`, and builds its answer from that. docs/rating-theory.md gives the
equations and the iterations.
"""
