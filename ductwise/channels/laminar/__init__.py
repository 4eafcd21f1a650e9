"""What the finite elements supply to the balances: fRe and Nu, the march, and the solid."""
