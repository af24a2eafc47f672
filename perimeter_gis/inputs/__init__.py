"""Files and frames to a checked perimeter and sensors, in metres."""
