"""No test reaches past this machine. A test that tries fails, even if the code under it swallows the error."""

import gc
import ipaddress
import os
import socket

import pytest

from irrigrid.core.process import YOUNG_OBJECTS

LOCAL_NAMES = (None, "", "localhost", socket.gethostname())


class NetworkGuard:
    """Stands before each call that resolves a name or uses a socket. An audit hook would slow every `id()` too."""

    def __init__(self):
        self.on = True
        self.refused = []

    def watch(self, module):
        for name in ("connect", "connect_ex", "sendto"):
            self._guard(module.socket, name, lambda *given: given[-1][0] if isinstance(given[-1], tuple) else None)
        for name in ("getaddrinfo", "gethostbyname", "gethostbyname_ex"):
            self._guard(module, name, lambda host, *_, **__: host)

    def _guard(self, owner, name, host_of):
        plain = getattr(owner, name)

        def guarded(*given, **named):
            if self.on and not is_local(host := host_of(*given, **named)):
                self.refused.append(host)
                raise OSError(f"Tests may not connect to {host}.")
            return plain(*given, **named)

        setattr(owner, name, guarded)


def is_local(host):
    host = host.decode() if isinstance(host, bytes) else host
    try:
        return host in LOCAL_NAMES or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


GUARD = NetworkGuard()
GUARD.watch(socket)
gc.set_threshold(YOUNG_OBJECTS)  # as the command does
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the workers fill the cores, and its threads would only wait


@pytest.fixture(autouse=True)
def no_network(request):
    GUARD.on = request.node.get_closest_marker("live") is None
    yield
    refused, GUARD.refused, GUARD.on = GUARD.refused, [], True
    assert not refused, f"The test tried to reach {refused}."
