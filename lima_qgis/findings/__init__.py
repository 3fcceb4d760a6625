"""What is said of a run: its finding, and its methods for a paper."""
