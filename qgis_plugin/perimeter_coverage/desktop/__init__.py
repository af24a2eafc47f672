"""What only the desktop has: the menu, the sample site, the manual and print layouts."""
