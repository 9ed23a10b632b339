"""A study on disk: its store, tickets and people. The only package that speaks SQL."""
