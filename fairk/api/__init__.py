"""One function for each command, and the result that they share."""
