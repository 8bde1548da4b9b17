# shellcheck shell=bash
# Installs Debian or Ubuntu packages that are missing. The other scripts source this file.

# shellcheck disable=SC2034
BUILD_PACKAGES=(gcc libc6-dev meson ninja-build pkg-config ocl-icd-opencl-dev pocl-opencl-icd libcjson-dev
    zlib1g-dev libcairo2-dev fonts-dejavu-core libnetcdf-dev libsharp-dev libudunits2-dev libblosc-dev libzstd-dev
    libgif-dev)

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

# A name that starts with ? is left out where this release does not have it.
install_packages() {
    if ! command -v apt-get >/dev/null; then
        echo "This is not Debian or Ubuntu, so nothing is installed; README.md lists what is needed." >&2
        return
    fi
    local name missing=() wanted=()
    for name in "$@"; do
        dpkg-query -W -f '${Status}' "${name#\?}" 2>/dev/null | grep -q 'ok installed' || missing+=("$name")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    as_root apt-get update -qq
    for name in "${missing[@]}"; do
        if [ "$name" = "${name#\?}" ] || apt-cache policy "${name#\?}" | grep 'Candidate: [0-9]' >/dev/null; then
            wanted+=("${name#\?}")
        fi
    done
    [ ${#wanted[@]} -gt 0 ] || return 0
    echo "Installing ${wanted[*]}" >&2
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "${wanted[@]}" >/dev/null
}

# make_environment FOLDER REQUIREMENTS: a virtual environment for Python, unless it has those already.
make_environment() {
    if cmp -s "$2" "$1/requirements.txt"; then return; fi
    python3 -m venv "$1"
    "$1/bin/pip" install --quiet --disable-pip-version-check --no-compile -r "$2"
    cp "$2" "$1/requirements.txt"
}

# configure FOLDER [OPTION]...
configure() {
    if [ -f "$1/build.ninja" ]; then meson setup --reconfigure "$@"; else meson setup "$@"; fi >/dev/null
}

# compile FOLDER: silent unless it fails.
compile() {
    meson compile -C "$1" >"$1/compile.log" || { cat "$1/compile.log" >&2 && return 1; }
}

# One build serves both the tests under sanitizers and the fuzzers.
configure_sanitized() {
    CC=clang configure build-sanitize -Dwerror=true -Db_sanitize=address,undefined -Db_lundef=false -Dfuzzers=true \
        -Doptimization=1 -Ddebug=true -Dc_args=-fno-sanitize-recover=all
}
