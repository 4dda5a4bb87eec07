from sheet_fixtures import command, find, in_own_folder, pairs, write

__all__ = ["command", "find", "in_own_folder", "pairs", "write"]
