"""``python -m spanwise``."""

from spanwise._cli.main import start

start()
