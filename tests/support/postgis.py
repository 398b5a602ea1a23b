"""A PostGIS server of the tests' own, on a loopback port and in a temporary folder."""

import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

from support.packages import refusing_port

USER = "planner"
PASSWORD = "synthetic-s3nha"


def postgis_programs():
    """The folder of PostgreSQL's programs, from conda-forge or Debian, or None if no such server has PostGIS."""
    prefix = Path(sys.base_prefix)
    if (prefix / "share/extension/postgis.control").exists():
        return prefix / "bin"
    for control in Path("/usr/share/postgresql").glob("*/extension/postgis.control"):
        return Path("/usr/lib/postgresql", control.parents[1].name, "bin")
    return None


@contextmanager
def postgis_server(sql):
    """Gives the port of a server whose database `postgres` has run some statements."""
    owner = "nobody" if os.geteuid() == 0 else None  # PostgreSQL refuses to run as root
    with refusing_port() as port:
        pass
    with tempfile.TemporaryDirectory() as folder:

        def run(program, *arguments, **options):
            variables = {name: value for name, value in os.environ.items() if not name.startswith("PG")}
            options |= {"user": owner, "cwd": folder, "env": {**variables, "PGPASSWORD": PASSWORD}}
            subprocess.run([postgis_programs() / program, *arguments], check=True, encoding="utf-8", **options)

        if owner:
            shutil.chown(folder, owner)
        Path(folder, "password").write_text(PASSWORD, encoding="utf-8")
        login = ["--username", USER, "--pwfile", "password", "--auth", "scram-sha-256"]
        run("initdb", "--pgdata", "data", "--no-sync", "--no-locale", "--encoding", "UTF8", *login)
        settings = f"-p {port} -c listen_addresses=127.0.0.1 -c unix_socket_directories= -c fsync=off"
        run("pg_ctl", "start", "--pgdata", "data", "--log", "log", "--options", settings)
        try:
            address = f"host=127.0.0.1 port={port} user={USER} dbname=postgres client_encoding=UTF8"
            run("psql", "--no-psqlrc", "--set", "ON_ERROR_STOP=1", address, input=f"CREATE EXTENSION postgis; {sql}")
            yield port
        finally:
            run("pg_ctl", "stop", "--pgdata", "data", "--mode", "immediate")
