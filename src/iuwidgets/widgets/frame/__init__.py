"""What every explorer shares: the worker, the view and the controls."""
