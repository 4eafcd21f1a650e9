"""Real channels in SI units: ratings, conjugate solutions and heat sinks.

`rating.channel`, `conjugate.conjugate` and `sink.rating.heat_sink` are the entry points. Each
finds an `operating_point`, and builds its answer from that. From the top down:

- `sink/` arranges many channels under their sources, drives them, and solves the whole plate.
- `answers/` writes the results, `warnings` checks the model's limits, and `effects/` judges the
  small-scale effects.
- `operating_point` solves one channel, and `refusals` says why it has no steady flow.
- `iteration/` finds the flow, and makes the balances agree with the finite elements.
- `solid_solver` solves one channel with its solid, and `solid_response` holds the result.
- `axial/` holds the one-dimensional balances of momentum and energy, at one mass flow.
- `laminar/` holds what the finite elements supply to them.
- `requests`, `geometry`, `solid`, `fluid`, `stations` and `mean_flow` describe the channel.

docs/rating-theory.md gives the equations and the iterations.
"""
