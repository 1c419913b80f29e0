#!/usr/bin/env bash
# Installs pacebot from this folder as a service on Debian, or upgrades it after a backup.
set -euo pipefail
umask 022

USAGE="Usage: sudo bash deploy/install.sh [HOST [DASHBOARD_HOST]]

With HOST, people answer at https://HOST, and staff log in at https://HOST:8443 or at
https://DASHBOARD_HOST. Without it, the addresses stay as they are."
SOURCE=$(cd "$(dirname "$0")/.." && pwd)
STUDY=/var/lib/pacebot
KEY=/etc/pacebot/key
PROGRAM=/opt/pacebot # A link to one of the versions.
VERSIONS=/opt/pacebot-versions
CADDYFILE=/etc/caddy/Caddyfile
ADDRESSES=/etc/systemd/system/pacebot.service.d/addresses.conf

fail() {
    echo "Error: $*" >&2
    exit 1
}

read_hosts() {
    case "${1:-}" in -h | --help) echo "$USAGE" && exit ;; esac
    [ $# -le 2 ] || fail "too many words. $USAGE"
    local typed name names=()
    for typed in "$@"; do
        name=${typed,,} && name=${name#http*://} && name=${name%/}
        [[ $name =~ ^[a-z0-9]([a-z0-9-]*\.)+[a-z0-9-]+$ ]] ||
            fail "\"$typed\" is no host name. Write one such as clinic.example.org."
        names+=("$name")
    done
    host=${names[0]:-}
    dashboard=${names[1]:-$host:8443}
    [ "$host" != "$dashboard" ] || fail "the dashboard needs a name of its own. Or leave it out."
}

check_machine() {
    [ "$(id -u)" = 0 ] || fail "this needs root. Put sudo in front of the command."
    { command -v apt-get && [ -d /run/systemd/system ]; } >/dev/null ||
        fail "this needs Debian 12 or later, with systemd. Elsewhere, use deploy/compose.yaml."
    [ -f "$KEY" ] || [ ! -d "$STUDY/data" ] ||
        fail "there is a study, but no key in $KEY. Put the saved key there first."
    if [ -n "$host" ] && [ -f "$CADDYFILE" ] && dpkg --verify caddy | grep -q "$CADDYFILE"; then
        grep -qF "$(head -n 1 "$SOURCE/deploy/Caddyfile")" "$CADDYFILE" ||
            fail "$CADDYFILE is your own, so nothing was changed. Move it aside, run this again," \
                "and then add your sites to the new one."
    fi
}

# The running version is not touched until the new one is complete.
build() {
    echo "Installing. This takes a few minutes."
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
        ca-certificates python3-venv ${host:+caddy} >/dev/null
    version=$VERSIONS/$(date -u +%Y-%m-%d-%H%M%S)
    if ! { python3 -m venv "$version" && "$version/bin/pip" install -q "${SOURCE}[stats]"; }; then
        rm -rf "$version"
        fail "pacebot could not be installed, as it says above. A running study is not affected."
    fi
}

make_user_and_key() {
    id pacebot >/dev/null 2>&1 || useradd --system --home-dir "$STUDY" pacebot
    install -d -o pacebot -g pacebot -m 700 "$STUDY" /etc/pacebot
    (
        umask 077
        [ -f "$KEY" ] || python3 -c "import secrets; print(secrets.token_hex(32))" >"$KEY"
        touch /etc/pacebot/environment
    )
    chown pacebot: "$KEY" /etc/pacebot/environment
    install -m 755 "$SOURCE/deploy/pacebot" /usr/local/bin/pacebot
}

stop_and_back_up() {
    [ -x "$PROGRAM/bin/pacebot" ] && [ -f "$STUDY/data/pacebot.db" ] || return 0
    systemctl stop pacebot
    if ! /usr/local/bin/pacebot backup "$STUDY/backups/before-upgrade-${version##*/}.db"; then
        systemctl start pacebot
        rm -rf "$version"
        fail "the backup failed, so nothing was upgraded."
    fi
}

# The version before this one is kept, as going back needs it.
switch_version() {
    local before
    before=$(readlink "$PROGRAM" || true)
    [ -L "$PROGRAM" ] || rm -rf "$PROGRAM"
    ln -sfn "$version" "$PROGRAM"
    find "$VERSIONS" -mindepth 1 -maxdepth 1 ! -path "$version" ! -path "${before:-none}" \
        -exec rm -rf {} +
}

set_addresses() {
    [ -n "$host" ] || return 0
    local wanted="--url https://$dashboard --web-url https://$host"
    grep -qsF -- "$wanted\"" "$ADDRESSES" && return
    [ ! -f "$ADDRESSES" ] || echo "If the study has a web page, change its address in Settings too."
    [ ! -f "$CADDYFILE" ] || cp --backup=numbered "$CADDYFILE" "$CADDYFILE.before"
    sed "s/{\$PACEBOT_HOST}/$host/; s/{\$PACEBOT_DASHBOARD}/$dashboard/" \
        "$SOURCE/deploy/Caddyfile" >"$CADDYFILE"
    systemctl enable --quiet caddy
    systemctl restart caddy || fail "Caddy did not start. See why with: journalctl -u caddy"
    mkdir -p "$(dirname "$ADDRESSES")"
    printf '[Service]\nEnvironment="ADDRESSES=%s"\n' "$wanted" >"$ADDRESSES"
    systemctl daemon-reload
}

start() {
    install -m 644 "$SOURCE/deploy/pacebot.service" /etc/systemd/system/
    systemctl daemon-reload
    systemctl enable --quiet pacebot
    systemctl restart pacebot
    local run said
    run=$(systemctl show --property InvocationID --value pacebot)
    for _ in {1..600}; do
        sleep 1
        said=$(journalctl --quiet --output cat "_SYSTEMD_INVOCATION_ID=$run")
        grep -qE '^(Set-up|Dashboard): ' <<<"$said" && break
        systemctl is-active --quiet pacebot || break
    done
    grep -qE '^(Set-up|Dashboard): ' <<<"$said" || fail "pacebot did not start. It said: $said"
    echo "pacebot is installed, and starts by itself when the server does."
    grep -E '^(Set-up|Dashboard): |^Nobody can change|is not running' <<<"$said"
    [ -f "$ADDRESSES" ] || echo "With no host name, that address opens only on the server. From" \
        "your own computer, first run: ssh -L 8080:127.0.0.1:8080 USER@SERVER"
}

read_hosts "$@"
check_machine
build
make_user_and_key
set_addresses
stop_and_back_up
switch_version
start
