"""Pictures of a plan: the printed sheet, the plot and the web map. Import matplotlib only to draw."""
