#!/usr/bin/env bash
# Gradescope runs this once, when it builds the autograder's image.
set -euo pipefail
cd "$(dirname "$0")"
if [ -d source ]; then cd source; fi

# The Python and the pinned packages of the machine that built this, so that the scores agree.
version=$(cat python-version.txt)
if ! "python$version" -m venv .venv; then
    apt-get update
    apt-get install -y python3-pip
    python3 -m pip install --target .uv uv
    rm -rf .venv
    .uv/bin/uv venv --seed --python "$version" .venv
fi
.venv/bin/python -m pip install --constraint constraints.txt --editable ".[course]"
.venv/bin/python -c "from tools.shared.compiling import compile_package; compile_package()"
