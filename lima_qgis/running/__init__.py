"""From layers that have been read to results, their wording and their stored record."""
