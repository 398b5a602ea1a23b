"""Keeps every test away from the real OpenStreetMap servers, and from any other machine."""

import ipaddress

_HOST_EVENTS = ("socket.getaddrinfo", "socket.gethostbyname")
_ADDRESS_EVENTS = ("socket.connect", "socket.sendto")


def is_loopback(host):
    try:
        return host in (None, "", "localhost") or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def allow_only_loopback(event, arguments):
    """An audit hook. Its error is no OSError, so nothing mistakes it for a network that is down."""
    if event in _HOST_EVENTS:
        host = arguments[0]
    elif event in _ADDRESS_EVENTS and isinstance(arguments[1], tuple):
        host = arguments[1][0]
    else:
        return
    if not is_loopback(host):
        raise AssertionError(f"a test tried to reach {host}")
