from mail.fixtures import no_pauses, ring, server, start_server

__all__ = ["no_pauses", "ring", "server", "start_server"]
