"""Take results away: CSV tables and saved inputs."""

from .rosters import read_roster, roster_csv, roster_from_text, write_roster
from .saved import inputs_from_json, inputs_to_json, load_inputs, save_inputs
from .tables import arrivals_csv, rates_csv, write_arrivals, write_rates

__all__ = [
    "arrivals_csv",
    "inputs_from_json",
    "inputs_to_json",
    "load_inputs",
    "rates_csv",
    "read_roster",
    "roster_csv",
    "roster_from_text",
    "save_inputs",
    "write_arrivals",
    "write_rates",
    "write_roster",
]
