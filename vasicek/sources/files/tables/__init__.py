"""From a grid to named series: headers, layouts and the choice of columns."""
