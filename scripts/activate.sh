# Sourced from the root of the checkout. `activate EXTRA...` brings .venv up to date and puts it
# first on the path. Set PYTHON to choose the interpreter from which .venv is made.

activate() {
    for python in ${PYTHON:+"$PYTHON"} python3 python3.13 python3.12 python3.11 python ""; do
        if [ -z "$python" ]; then
            echo "error: found no Python 3.11 or newer; install one, or set PYTHON to its path" >&2
            exit 1
        fi
        "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && break
        if [ "$python" = "${PYTHON:-}" ]; then
            echo "error: PYTHON=$PYTHON is not Python 3.11 or newer" >&2
            exit 1
        fi
    done
    "$python" scripts/install.py "$@"
    export PATH="$PWD/.venv/bin:$PATH"
}
