"""From layers that have been read to results and their stored record."""
