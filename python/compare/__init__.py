"""Solves seeded random problems with Costate and with QuTiP. Run it as `python -m compare`."""
