"""``python -m spanwise``."""

from spanwise._cli.main import main

main(prog_name="spanwise")
