"""Moved."""

from introplan._tables.vocabulary import ACCEPT as ACCEPT
from introplan._tables.vocabulary import RANKS_BY as RANKS_BY
from introplan._tables.vocabulary import WEIGHT as WEIGHT
from introplan._tables.vocabulary import id_columns as id_columns
from introplan._tables.vocabulary import is_by_position as is_by_position
from introplan._tables.vocabulary import is_exported as is_exported
from introplan._tables.vocabulary import is_exported_pairs as is_exported_pairs
from introplan._tables.vocabulary import is_header_word as is_header_word
from introplan._tables.vocabulary import is_number_name as is_number_name
