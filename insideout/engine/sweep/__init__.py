"""Counting a dilate form by form, with one count for each state in between."""
