"""Run the command line, as `python -m festvox_plugin`."""

from festvox_plugin.cli import main

main()
