"""From a series to a fit and its uncertainty."""
