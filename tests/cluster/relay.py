"""A TCP relay on loopback whose connections a test can reset, and whose bytes it can see."""

import contextlib
import select
import socket
import struct
import threading


class Relay:
    def __init__(self):
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.address = f"127.0.0.1:{self.listener.getsockname()[1]}"
        self.target = None
        self.seen = b""
        self.partners = {}
        self.lock = threading.Lock()
        self.open = True
        self.thread = threading.Thread(target=self.serve)
        self.thread.start()

    def serve(self):
        while self.open:
            with contextlib.suppress(OSError, ValueError):  # reset() closes sockets under select.
                for ready in select.select([self.listener, *self.partners], [], [], 0.05)[0]:
                    with self.lock:
                        self.accept() if ready is self.listener else self.forward(ready)

    def accept(self):
        near = self.listener.accept()[0]
        host, port = self.target.split(":")
        far = socket.create_connection((host, int(port)))
        for end in near, far:
            end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.partners |= {near: far, far: near}

    def forward(self, source):
        with contextlib.suppress(OSError):
            if data := source.recv(65536):
                self.seen += data
                self.partners[source].sendall(data)
                return
        if source in self.partners:
            for end in source, self.partners[source]:
                del self.partners[end]
                end.close()

    def reset(self):
        with self.lock:
            for end in self.partners:
                end.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
                end.close()
            self.partners = {}

    def close(self):
        self.open = False
        self.thread.join()
        self.reset()
        self.listener.close()
