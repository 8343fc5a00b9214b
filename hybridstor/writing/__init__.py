"""From a Project and its Results to sheets. `inputs`, `results` and `reports` describe them; `render` writes them."""
