"""For maintainers: rewrite the list of Neo4j's jars and their checksums. Needs Maven.

Usage: python scripts/resolve_jars.py
"""

import hashlib
import re
import subprocess
import tempfile
from pathlib import Path

from dayweave.store.server.jars import LIST, VERSION

POM = f"""<project>
  <modelVersion>4.0.0</modelVersion>
  <groupId>dayweave</groupId><artifactId>jars</artifactId><version>1</version>
  <dependencies><dependency>
    <groupId>org.neo4j</groupId><artifactId>neo4j</artifactId><version>{VERSION}</version>
  </dependency></dependencies>
</project>"""
ENTRY = re.compile(r"\s*([^:\s]+):([^:]+):jar:(?:([^:]+):)?([^:]+):(?:compile|runtime):(.+?\.jar)")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "pom.xml").write_text(POM)
        options = [
            "-DincludeScope=runtime",
            "-DoutputAbsoluteArtifactFilename=true",
            "-DoutputFile=list.txt",
        ]
        subprocess.run(["mvn", "-B", "-q", "dependency:list", *options], cwd=folder, check=True)
        entries = ENTRY.findall((Path(folder) / "list.txt").read_text())
    rows = sorted(
        "\t".join(
            [
                group,
                artifact,
                version,
                classifier,
                hashlib.sha256(Path(path).read_bytes()).hexdigest(),
            ]
        )
        for group, artifact, classifier, version, path in entries
    )
    LIST.write_text("\n".join(["group\tartifact\tversion\tclassifier\tsha256", *rows, ""]))
    print(f"{len(rows)} jars")


if __name__ == "__main__":
    main()
