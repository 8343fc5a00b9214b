"""From yearly energy and revenue to cash flows and returns."""
