"""The nominal and the robust allocation along the budget, as a report shows them."""
