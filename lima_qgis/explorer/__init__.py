"""The dock: a run's finding, the evidence for any point, and figures of both."""
