"""The `iwsd` command. Each command's module imports heavy libraries only when it runs."""
