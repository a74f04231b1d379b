"""Work-order text: rules read what an order says, and a classifier learns a site's components."""
