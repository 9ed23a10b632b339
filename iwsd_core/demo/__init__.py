"""The two demo studies, and the program that scores the simulated one.

It uses `Study`, and the paper's table of means from `lab`.
"""
