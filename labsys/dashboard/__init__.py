"""The home page and the search box, which look across all the apps."""
