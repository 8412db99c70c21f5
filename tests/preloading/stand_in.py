"""Takes the place of `python`: asks the fork server to run a program, waits, and exits as that program did.

Usage: python -I -S stand_in.py FOLDER ARGUMENT..., where FOLDER is the fork server's.
It imports little, because its start is all the delay that is left.
"""

import json
import os
import signal
import socket
import sys

folder, *arguments = sys.argv[1:]
request = {
    "arguments": arguments,
    "folder": os.getcwd(),  # noqa: PTH109
    "environment": dict(os.environ),
    "executable": f"{folder}/python",
}
with socket.socket(socket.AF_UNIX) as connection, connection.makefile("rb") as replies:
    connection.connect(f"{folder}/socket")
    socket.send_fds(connection, [b"."], [0, 1, 2])
    connection.sendall(json.dumps(request).encode() + b"\n")
    os.symlink(str(int(replies.readline())), link := f"{folder}/{os.getpid()}")  # noqa: PTH211
    exit_code = int(replies.readline())
    os.unlink(link)  # noqa: PTH108

if exit_code < 0:  # the program was ended by a signal
    if -exit_code != signal.SIGKILL:
        signal.signal(-exit_code, signal.SIG_DFL)
    signal.raise_signal(-exit_code)
sys.exit(exit_code)
