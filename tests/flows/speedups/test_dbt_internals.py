"""The manifest's cache is the one use of dbt's internals. In a run, its failure would only be slow."""

from unittest.mock import patch

from flows.dbt import manifest, process


def test_dbt_still_loads_the_manifest_that_it_saved(tmp_path, monkeypatch):
    for name in ("TRIALHOUSE_STUDY", "TRIALHOUSE_CODE_FROM"):
        monkeypatch.setenv(name, str(tmp_path))
    monkeypatch.setattr(manifest, "user_cache_path", lambda _: tmp_path / "cache")
    monkeypatch.chdir(tmp_path)
    parsed = manifest.parse(process.options(tmp_path)).result
    changed = "dbt has changed how it stores a manifest. Mend or delete flows/dbt/manifest.py."
    with patch.object(manifest, "dbtRunner", side_effect=AssertionError(changed)):
        loaded = manifest.parse(process.options(tmp_path)).result
    assert loaded.macros.keys() == parsed.macros.keys(), changed
    assert loaded.flat_graph.keys() == parsed.flat_graph.keys(), changed
    for name, node in parsed.nodes.items():
        assert loaded.nodes[name].to_dict() == node.to_dict(), changed
