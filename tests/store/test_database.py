import socket

import pytest

import dayweave
from dayweave.store import schema, server


def test_neo4j_uri_is_used_instead_of_the_private_server(store, monkeypatch, tmp_path):
    address = server.start()
    for variable, value in zip(
        ("NEO4J_URI", "NEO4J_USERNAME", "NEO4J_PASSWORD"), address, strict=True
    ):
        monkeypatch.setenv(variable, value)
    monkeypatch.setenv("DAYWEAVE_HOME", str(tmp_path / "unused"))
    with dayweave.connect() as own:
        assert own.query("RETURN 1 AS one") == [{"one": 1}]
    assert not (tmp_path / "unused").exists()


def test_connection_faults_name_their_remedy(store):
    uri, _, password = server.start()
    with pytest.raises(dayweave.StoreError, match="NEO4J_PASSWORD"):
        dayweave.connect(uri, password="not the password")
    with pytest.raises(dayweave.StoreError, match="NEO4J_DATABASE"):
        dayweave.connect(uri, password=password, database="absent")
    with pytest.raises(dayweave.InputError, match="bolt://"):
        dayweave.connect("localhost")
    with pytest.raises(dayweave.InputError, match="NEO4J_PASSWORD") as caught:
        dayweave.connect(uri.replace("//", "//neo4j:s3cret@"))
    assert "s3cret" not in str(caught.value)
    with socket.socket() as closed, pytest.raises(dayweave.StoreError, match="does not answer"):
        closed.bind(("127.0.0.1", 0))
        dayweave.connect(f"bolt://127.0.0.1:{closed.getsockname()[1]}")


def test_a_store_from_a_later_release_is_refused_untouched(store):
    record = "MATCH (store:Dayweave:Store) SET store.format = $format"
    store.query(record, {"format": schema.FORMAT + 1}, write=True)
    try:
        with pytest.raises(dayweave.StoreError, match="upgrade"):
            dayweave.connect()
        assert store.query("MATCH (store:Dayweave:Store) RETURN store.format AS f") == [
            {"f": schema.FORMAT + 1}
        ]
    finally:
        store.query(record, {"format": schema.FORMAT}, write=True)


@pytest.mark.parametrize(
    "cypher",
    [
        "CREATE (:Stray)",
        "MATCH (n:Store) SET n.stray = 1",
        "CREATE INDEX stray FOR (n:Stray) ON (n.x)",
    ],
)
def test_queries_are_read_only_unless_asked(store, cypher):
    with pytest.raises(dayweave.InputError, match="--write"):
        store.query(cypher)
    assert store.query("MATCH (n) WHERE n:Stray OR n.stray = 1 RETURN count(n) AS n") == [{"n": 0}]


def test_values_come_back_as_plain_data(store):
    cypher = (
        "RETURN point({latitude: 1.5, longitude: 2}) AS p, date('2030-01-02') AS d, 0.0 / 0 AS n, "
        "duration('PT5M') AS t"
    )
    assert store.query(cypher) == [
        {"p": {"lon": 2, "lat": 1.5}, "d": "2030-01-02", "n": None, "t": "PT5M"}
    ]


@pytest.mark.parametrize(
    "value", ["date({year: 20000})", "datetime({year: -5})", "[{at: localdatetime({year: 99999})}]"]
)
def test_a_value_that_python_cannot_hold_is_not_blamed_on_the_server(store, value):
    with pytest.raises(dayweave.InputError, match="toString"):
        store.query(f"RETURN {value} AS far")
    assert store.query("RETURN toString(date({year: 20000})) AS far") == [{"far": "+20000-01-01"}]


@pytest.mark.parametrize("value", [2**70, Ellipsis, {1: 2}, "\udce9"], ids=ascii)
def test_nor_is_a_parameter_that_neo4j_cannot_take(store, value):
    with pytest.raises(dayweave.InputError, match="cannot take"):
        store.query("RETURN $value AS value", {"value": value})
    assert store.query("RETURN 1 AS one") == [{"one": 1}]
