"""What rating a channel, solving it with its solid and reducing measurements share."""
