"""A throwaway PostGIS server on the loopback address."""

import contextlib
import glob
import os
import shutil
import socket
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import processing
from qgis.core import QgsDataSourceUri, QgsProviderRegistry, QgsVectorLayer

HOST, DATABASE = "127.0.0.1", "forest"
# Made up. Every piece is searched for, because QGIS itself hides a password only up to a space.
SECRETS = ("Qz7plain", "Qz7head", "Qz7tail")
PASSWORDS = {"plain": "Qz7plain", "spaced": "Qz7head it's \\ Qz7tail"}


def programs():
    """PostgreSQL's folder, if it has PostGIS."""
    controls = sorted(glob.glob("/usr/share/postgresql/*/extension/postgis.control"))
    return Path("/usr/lib/postgresql", Path(controls[-1]).parts[4], "bin") if controls else None


@dataclass(frozen=True)
class Server:
    port: int

    def uri(self, table, geometry="geom", *, user="plain", host=HOST, schema="public", sql=""):
        uri = QgsDataSourceUri()
        uri.setConnection(host, str(self.port), DATABASE, user, PASSWORDS[user])
        uri.setDataSource(schema, table, geometry, sql, "id" if table.startswith("(") else "")
        return uri.uri(False)

    def address(self, *table, **options):
        """As the dialog's "Save to Database Table" gives it."""
        return f"postgres://{self.uri(*table, **options)}"

    def layer(self, table, *geometry, **options):
        layer = QgsVectorLayer(self.uri(table, *geometry, **options), table, "postgres")
        assert layer.isValid(), table
        return layer

    def load(self, layer, table):
        processing.run("native:dropmzvalues", {"INPUT": layer, "OUTPUT": self.address(table)})
        return self.layer(table)

    def sql(self, statement):
        metadata = QgsProviderRegistry.instance().providerMetadata("postgres")
        return metadata.createConnection(self.uri("", ""), {}).executeSql(statement)

    def tables(self):
        rows = self.sql("SELECT tablename::text FROM pg_tables WHERE schemaname = 'public'")
        return {name for (name,) in rows} - {"spatial_ref_sys"}


@contextlib.contextmanager
def running_server():
    owner = "postgres" if os.geteuid() == 0 else None  # PostgreSQL refuses to run as root
    with tempfile.TemporaryDirectory(prefix="lima-postgis-") as folder:
        if owner:
            shutil.chown(folder, owner)

        def call(program, *arguments, given=None):
            done = subprocess.run(
                [programs() / program, *arguments],
                input=given,
                user=owner,
                cwd=folder,
                capture_output=True,
                text=True,
            )
            assert done.returncode == 0, done.stdout + done.stderr

        with socket.socket() as free:
            free.bind((HOST, 0))
            port = free.getsockname()[1]
        call("initdb", "-D", "data", "-U", "owner", "--no-sync", "-E", "UTF8", "--locale=C",
             "--auth-local=trust", "--auth-host=scram-sha-256")  # fmt: skip
        options = f"-h {HOST} -p {port} -k {folder} -c fsync=off -c jit=off"
        call("pg_ctl", "-D", "data", "-l", "log", "-o", options, "--wait", "start")
        try:
            roles = "".join(
                f"CREATE ROLE {user} LOGIN SUPERUSER PASSWORD $${password}$$;"
                for user, password in PASSWORDS.items()
            )
            script = (
                f"{roles}CREATE DATABASE {DATABASE};\n\\c {DATABASE}\nCREATE EXTENSION postgis;"
            )
            login = ("-h", folder, "-p", str(port), "-U", "owner", "postgres")
            call("psql", "--no-psqlrc", "-v", "ON_ERROR_STOP=1", *login, given=script)
            yield Server(port)
        finally:
            call("pg_ctl", "-D", "data", "-m", "immediate", "stop")
