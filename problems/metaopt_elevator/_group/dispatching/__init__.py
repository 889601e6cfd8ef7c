"""Choosing a car for a call: the forecast of a plan by a rollout of each car, and the rules that use it."""
