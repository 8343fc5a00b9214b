"""Runs a project's plant: from inputs to each year's dispatch problem, and from its schedule to totals."""
