"""Handing out tickets and taking answers: rounds, second opinions and check questions.

It uses `storage` and `study`. The server reaches it through a `Seat`.
"""
