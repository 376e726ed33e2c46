"""When a contract pays, and on what balance. Arrays have a row a contract and a column a period."""
