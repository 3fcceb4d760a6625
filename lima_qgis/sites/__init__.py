"""From layers to a study: the rows as read, the places that they count at, and the `Analysis`."""
