"""Repair after routing, apart from the rest so that a change to it reruns no earlier step."""
