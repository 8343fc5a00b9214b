"""How any sheet is described, apart from what it shows and from what renders it."""
