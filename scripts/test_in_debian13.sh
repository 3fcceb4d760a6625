#!/usr/bin/env bash
# Run make in a Debian 13 chroot (NumPy 2, Shapely 2), on a copy of this checkout. Needs root.
# Usage: test_in_debian13.sh 3.40|3.44 [arguments of make]
set -euo pipefail
cd "$(dirname "$0")/.."
((EUID == 0)) || exec sudo --preserve-env "$PWD/scripts/test_in_debian13.sh" "$@"
version=${1:?Give the version of QGIS: 3.40 or 3.44}
shift
case $version in
3.40) suite=trixie ;;
3.44) suite=trixie-backports ;;
*) echo "Debian 13 has QGIS 3.40 and 3.44, not $version." >&2 && exit 2 ;;
esac
root=${LIMA_CHROOT:-/var/tmp/lima-qgis}-$version

bootstrap() {
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq debootstrap debian-archive-keyring
    mirror=${DEBIAN_MIRROR:-$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sort -u | head -1)}
    # With no Debian mirror configured, as on Ubuntu, debootstrap uses its own default.
    debootstrap --variant=minbase --include=ca-certificates,make trixie "$root" ${mirror:+"$mirror"}
    if [[ $suite != trixie ]]; then
        sed -n "s/ trixie / $suite /p" "$root/etc/apt/sources.list" >"$root/etc/apt/sources.list.d/qgis.list"
        printf 'Package: src:qgis\nPin: release n=%s\nPin-Priority: 990\n' "$suite" >"$root/etc/apt/preferences.d/qgis"
    fi
    # Installing PostgreSQL must not start a server that outlives the run.
    printf '#!/bin/sh\nexit 101\n' | install -m 755 /dev/stdin "$root/usr/sbin/policy-rc.d"
    touch "$root/.bootstrapped"
}

# Runs from several checkouts share the chroot, and take turns at installing.
mkdir -p "$root"
exec 9>"$root.lock"
flock 9
[[ -e $root/.bootstrapped ]] || bootstrap

# Let apt and pip inside reach their packages the way the host does.
cp -L /etc/resolv.conf /etc/hosts "$root/etc/"
cp /etc/ssl/certs/ca-certificates.crt "$root/etc/host-certificates.crt"
apt-config dump | { grep -i '^Acquire::.*proxy' || true; } >"$root/etc/apt/apt.conf.d/90host-proxy"

mkdir -p "$root/src"
copy=$(mktemp -d "$root/src/run.XXXXXX")
trap 'rm -rf --one-file-system "$copy"' EXIT
mkdir "$copy/lima" "$copy/shared"
git -c safe.directory="$PWD" ls-files -z --cached --others --exclude-standard |
    tar --null --ignore-failed-read -T - -cf - | tar -xf - -C "$copy/lima"
data=${LIMA_DATA:-../shared/data}
[[ ! -d $data ]] || cp -rL "$data" "$copy/shared/data"

make_inside() {
    # A private mount namespace drops /proc and /dev again however the run ends.
    unshare --mount bash -euc '
        root=$1; shift
        mount -t proc proc "$root/proc"
        mount --rbind /dev "$root/dev"
        chroot "$root" env -u PIP_FIND_LINKS -u LIMA_DATA -u MAKEFLAGS PATH=/usr/sbin:/usr/bin \
            LANG=C.UTF-8 PIP_CERT=/etc/host-certificates.crt \
            REQUESTS_CA_BUNDLE=/etc/host-certificates.crt make "$@"
    ' bash "$root" -C "${copy#"$root"}/lima" VENV=/opt/venv "$@"
}

make_inside setup
exec 9>&-
installed=$(chroot "$root" dpkg-query -W -f='${Version}' python3-qgis)
if [[ ${installed#*:} != "$version".* ]]; then
    echo "Debian's $suite now has QGIS $installed, not $version." >&2
    exit 1
fi
echo "QGIS $installed"
make_inside "${@:-test}"
