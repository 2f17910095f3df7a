"""The one place that chooses among the routes to a count; `chooser` says how."""
