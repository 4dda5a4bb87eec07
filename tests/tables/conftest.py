from reading_fixtures import notes, read, save

__all__ = ["notes", "read", "save"]
