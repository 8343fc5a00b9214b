"""From cells and files to a Project. Every source becomes a Grid, and one path reads grids."""
