"""The condition of stored machines, and the limits that they are held to."""
