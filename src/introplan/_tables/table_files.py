"""Moved."""

from introplan._tables.inputs import read_cells as read_cells
from introplan._tables.inputs import tab_names as tab_names
