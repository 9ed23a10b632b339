"""Groups of widgets that the pages lay out, one job a file."""
