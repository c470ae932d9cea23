#!/bin/sh
# Installs railrel in ~/railrel, or in the folder that is named: ./install.sh /srv/railrel
exec "${PYTHON:-$(command -v python3.11 || echo python3)}" -I "$(dirname "$0")/installer/install.py" "$@"
