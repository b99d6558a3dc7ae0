"""Results as text and as HTML that opens offline."""
