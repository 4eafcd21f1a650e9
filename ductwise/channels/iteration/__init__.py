"""The iterations that find the flow, and make the balances agree with the finite elements."""
