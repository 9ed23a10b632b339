"""A module for each table, with typed rows. Functions take the connection of a transaction."""
