#!/usr/bin/env bash
# Install what is missing on Debian or Ubuntu: QGIS, OpenBLAS and PostGIS by apt, the rest in a venv.
set -euo pipefail
cd "$(dirname "$0")/.."
venv=${1:-.venv}

packages=(qgis python3-qgis qgis-providers libopenblas0-pthread python3-venv python3-scipy
          python3-shapely python3-networkx python3-matplotlib python3-pandas fonts-dejavu-core git
          xvfb xauth postgresql postgresql-postgis qttools5-dev-tools poppler-utils)
missing=()
for package in "${packages[@]}"; do
    dpkg-query -W -f='${Status}' "$package" 2>/dev/null | grep -q 'ok installed' ||
        missing+=("$package")
done
if ((${#missing[@]})); then
    as_root=()
    ((EUID == 0)) || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}"
fi

if ! cmp -s requirements-dev.txt "$venv/requirements-dev.txt"; then
    # QGIS belongs to the system's Python, which need not be the first on the PATH.
    /usr/bin/python3 -m venv --system-site-packages "$venv"
    "$venv/bin/python" -m pip install --quiet -r requirements-dev.txt
    cp requirements-dev.txt "$venv/"
fi
