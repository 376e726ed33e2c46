"""What all results share: printing as a table, plotting, and a panel of many series."""
