"""One writer for each data format, and the safety that they share."""
