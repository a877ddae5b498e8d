"""The database, and the queues that make work survive a crash."""
