"""The loader for small loads, which handles each box singly.

It has two methods. *Building* pushes the boxes in one by one, and searches over their order (`building.py`).
*Separating* puts them all inside the hold, and moves them until no rule is broken (`separating.py`).
"""
