"""From a description to text. `pipeline` gives the order, and each other module is a pass or a report."""
