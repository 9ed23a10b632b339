"""The web app: sign-in, routes, and the components that the pages lay out."""
