"""All the SQL: the study file, its migrations and transactions, its `tables`, and queries across them.

Functions take the connection of a transaction and return typed rows. The rules are in `study`, which is
the only package that may use this one.
"""

from typing import TypeAlias

from sqlite_utils import Database

Connection: TypeAlias = Database  # other packages only pass it on
