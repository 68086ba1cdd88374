"""Hand a command to the server in warm_python.py. Every job runs this, so it imports little."""

import marshal
import os
import socket
import sys

if __name__ == "__main__":
    stand_in, *arguments = sys.argv[1:]
    with socket.socket(socket.AF_UNIX) as server:
        server.connect(f"{stand_in}.socket")
        socket.send_fds(server, [b"."], [0, 1, 2, os.open(".", os.O_RDONLY)])
        server.sendall(marshal.dumps((stand_in, arguments, dict(os.environ))))
        sys.exit(int(server.recv(16)))
