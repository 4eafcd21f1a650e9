"""The one-dimensional momentum and energy balances along a channel, at one mass flow."""
