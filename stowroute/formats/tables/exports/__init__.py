"""An order system's export: one table, with a row for each order line and its customer's details on every row."""
