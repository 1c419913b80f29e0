"""What stands between a bot and Telegram, on loopback: HTTPS, and a proxy that wants a login."""

import asyncio
import ssl
import subprocess
from base64 import b64encode
from contextlib import suppress

LOGIN = "invented:p%40ssword"


def make_certificate(folder, days):
    """Make one for localhost that is its own authority. With negative days, it has expired."""
    for words in (
        "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout tls.key -out new.pem "
        "-subj /CN=localhost -addext subjectAltName=DNS:localhost",
        f"x509 -in new.pem -signkey tls.key -days {days} -out tls.pem",
    ):
        subprocess.run(["openssl", *words.split()], cwd=folder, check=True, capture_output=True)
    return folder / "tls.pem"


class Middleboxes:
    def __init__(self, sim, certificate):
        self._sim, self.certificate, self.tunnels = sim, certificate, 0

    async def __aenter__(self):
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(self.certificate, self.certificate.with_suffix(".key"))
        self._servers = [
            await asyncio.start_server(self._decrypt, "127.0.0.1", ssl=context),
            await asyncio.start_server(self._tunnel, "127.0.0.1"),
        ]
        self._port, proxy_port = (each.sockets[0].getsockname()[1] for each in self._servers)
        self.proxy = f"127.0.0.1:{proxy_port}"
        self.settings = {
            "TELEGRAM_API_URL": f"https://localhost:{self._port}",
            "SSL_CERT_FILE": str(self.certificate),
            "HTTPS_PROXY": f"http://{LOGIN}@{self.proxy}",
        } | dict.fromkeys(("https_proxy", "no_proxy", "NO_PROXY"), "")
        return self

    async def __aexit__(self, *_error):
        for server in self._servers:
            server.close()

    async def _decrypt(self, reader, writer):
        await _relay(reader, writer, self._sim.port)

    async def _tunnel(self, reader, writer):
        if b64encode(b"invented:p@ssword") not in await reader.readuntil(b"\r\n\r\n"):
            writer.write(b"HTTP/1.1 407 Log in\r\nContent-Length: 0\r\n\r\n")
            writer.close()
            return
        self.tunnels += 1
        writer.write(b"HTTP/1.1 200 OK\r\n\r\n")
        await _relay(reader, writer, self._port)


async def _relay(reader, writer, port):
    async def copy(source, target):
        with suppress(OSError):
            while data := await source.read(65536):
                target.write(data)
        target.close()

    far_reader, far_writer = await asyncio.open_connection("127.0.0.1", port)
    await asyncio.gather(copy(reader, far_writer), copy(far_reader, writer))
