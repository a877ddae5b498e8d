"""The kinds of notice that mutual aid queues."""

# To the department that is asked: it rings, and is then rewritten with how it was settled.
WANTED = "aid_wanted"
SETTLED = "aid_settled"
# A log entry's own words, to whoever runs the incident on either side.
NEWS = "aid_news"
