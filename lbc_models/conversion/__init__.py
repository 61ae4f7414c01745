"""Building instances from tables and graphs: the reading rules that all inputs share."""
