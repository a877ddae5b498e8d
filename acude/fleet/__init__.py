"""Vehicles and who may drive them."""
