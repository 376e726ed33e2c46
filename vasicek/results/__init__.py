"""What all results share: printing as a table, plotting, a panel of many series, and writing."""
