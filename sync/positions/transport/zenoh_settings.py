"""Zenoh's settings. Its defaults are plain TCP on every interface, so each one is set here."""

import json
from base64 import b64encode
from typing import Final

import zenoh

from sync.positions.network import MESSAGE_BYTES, PORT
from sync.positions.transport.certificates import POSITION_NAME, Credentials
from sync.positions.transport.sockets import Sockets

LEASE_SECONDS: Final = 4
"""A link that has been silent for this long is closed, and made again when it can be."""

# Switches flood 224.0.0.x to every port, even those that snoop and have no querier. The group is
# Zenoh's; our own port keeps other Zenoh software from answering.
_DISCOVERY_GROUP: Final = f"224.0.0.224:{PORT}"
_HANDSHAKE_MILLISECONDS: Final = 3000
_RETRY_MILLISECONDS: Final = 1000
# 28 positions, with room for spares and for dead links whose leases have not run out.
_MOST_LINKS: Final = 128
_HEADER_BYTES: Final = 1024

# A queue holds bulk.QUEUE_BYTES and some small messages. Zenoh allows it no more batches.
_BATCH_BYTES: Final = 16 << 10
_QUEUE_BATCHES: Final = 16
_QUEUES_IN_USE: Final = ("interactive_high", "data_high", "data_low")

_Section = dict[str, object]


def settings(sockets: Sockets, credentials: Credentials, *, trial: bool = False) -> zenoh.Config:
    """Builds Zenoh's settings. A `trial` links to nobody, and only shows if its sockets open."""
    retry = {"period_init_ms": _RETRY_MILLISECONDS, "period_max_ms": _RETRY_MILLISECONDS}
    whole = {
        "mode": "peer",
        "listen": {
            "endpoints": [f"tls/{each}" for each in sockets.listen],
            "timeout_ms": 0,
            "exit_on_failure": True,
        },
        "connect": {
            "endpoints": [f"tls/{each}" for each in sockets.connect],
            "timeout_ms": -1,
            "exit_on_failure": False,
            "retry": retry,
        },
        "open": {"return_conditions": {"connect_scouted": False, "declares": False}},
        "scouting": _scouting(sockets, trial),
        "transport": _transport(credentials, trial),
        "access_control": _positions_only(),
        "adminspace": {"enabled": False},
        "plugins_loading": {"enabled": False},
        "timestamping": {"enabled": False},
    }
    return zenoh.Config.from_json5(json.dumps(whole))


def _scouting(sockets: Sockets, trial: bool) -> _Section:
    return {
        "gossip": {"enabled": False},
        "multicast": {
            "enabled": bool(sockets.discover_on),
            "address": _DISCOVERY_GROUP,
            "interface": ",".join(sockets.discover_on),
            "ttl": 1,
            "listen": not trial,
            "autoconnect": [] if trial else ["peer"],
        },
    }


def _transport(credentials: Credentials, trial: bool) -> _Section:
    return {
        "shared_memory": {"enabled": False},
        "unicast": {
            "max_sessions": 0 if trial else _MOST_LINKS,
            "open_timeout": _HANDSHAKE_MILLISECONDS,
            "accept_timeout": _HANDSHAKE_MILLISECONDS,
        },
        "link": {
            "protocols": ["tls"],
            "tls": _tls(credentials),
            "rx": {"buffer_size": _BATCH_BYTES, "max_message_size": MESSAGE_BYTES + _HEADER_BYTES},
            "tx": {
                "lease": LEASE_SECONDS * 1000,
                "batch_size": _BATCH_BYTES,
                "queue": _queue(),
            },
        },
    }


def _queue() -> _Section:
    # In microseconds: how long a sender waits for a full queue. Zenoh then drops without waiting
    # until that link moves again.
    patience = {"wait_before_drop": 1000, "max_wait_before_drop_fragments": 5000}
    return {
        "size": dict.fromkeys(_QUEUES_IN_USE, _QUEUE_BATCHES),
        "allocation": {"mode": "lazy"},
        "congestion_control": {"drop": patience},
    }


def _tls(credentials: Credentials) -> _Section:
    certificate = b64encode(credentials.certificate).decode()
    private_key = b64encode(credentials.private_key).decode()
    return {
        "enable_mtls": True,
        "root_ca_certificate_base64": b64encode(credentials.authority).decode(),
        "listen_certificate_base64": certificate,
        "listen_private_key_base64": private_key,
        "connect_certificate_base64": certificate,
        "connect_private_key_base64": private_key,
        "verify_name_on_connect": False,
        "close_link_on_expiration": False,
    }


def _positions_only() -> _Section:
    """Builds the rule that lets messages pass only to and from positions.

    When it dials, Zenoh trusts the web's public authorities as well as ours, and so the holder of
    any web site's certificate.
    """
    rule = {
        "id": "exchange",
        "permission": "allow",
        "flows": ["ingress", "egress"],
        "messages": ["put", "declare_subscriber", "query", "reply", "declare_queryable"],
        "key_exprs": ["**"],
    }
    return {
        "enabled": True,
        "default_permission": "deny",
        "rules": [rule],
        "subjects": [{"id": "position", "cert_common_names": [POSITION_NAME]}],
        "policies": [{"rules": ["exchange"], "subjects": ["position"]}],
    }
