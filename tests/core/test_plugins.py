import types
from typing import ClassVar

import attrs
import numpy as np
import pytest

import spanwise
from spanwise import PluginError, Registry, hookimpl
from spanwise._plugins.registry import default_registry
from spanwise.search import Route

PATH = ([0, 1, 0], [1, 2, 2], [1.0, 1.0, 1.0])

STRANGER = '''
from typing import ClassVar
import attrs, spanwise

@attrs.frozen
class First:
    """Keeps the first few edges."""
    name: ClassVar[str] = "first"
    traits: ClassVar[spanwise.Traits] = spanwise.Traits()
    how_many: int = spanwise.option(help="Edges to keep.", at_least=0)
    guarantee = spanwise.Guarantee.within(1)
    def sparsify(self, problem, context):
        return range(self.how_many)

@spanwise.hookimpl
def spanwise_sparsifiers():
    return [First]
'''


def answering(answer, name="fixed"):
    members = {"name": name, "traits": spanwise.Traits(), "guarantee": spanwise.Guarantee.within(1.5)}
    return type("Fixed", (), {**members, "sparsify": lambda self, problem, context: answer})


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Installs a module as a plugin, the way that pip would."""

    def install_module(name, source):
        (tmp_path / f"{name}.py").write_text(source)
        metadata = tmp_path / f"{name}-1.dist-info"
        metadata.mkdir()
        (metadata / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 1\n")
        (metadata / "entry_points.txt").write_text(f"[spanwise]\n{name} = {name}\n")
        monkeypatch.syspath_prepend(tmp_path)
        default_registry.cache_clear()

    yield install_module
    default_registry.cache_clear()


def test_an_installed_plugin_gets_options_checks_and_exit_statuses(install, cli, write, tmp_path):
    install("stranger_one", STRANGER)
    write("in.csv", "source,target\n0,1\n1,2\n")
    assert "[from stranger_one]" in cli("plugins").stdout
    assert "Edges to keep." in cli("run", "first", "--help").stdout
    assert "--how-many" in cli("run", "first", "in.csv", status=2).stderr
    assert "(checked)" in cli("run", "first", "in.csv", "--how-many", 2).stdout
    failed = cli("run", "first", "in.csv", "--how-many", 1, "-o", "out.csv", "--report", "why.json", status=1)
    assert "1 to 2" in failed.stderr and (tmp_path / "why.json").exists() and not (tmp_path / "out.csv").exists()
    assert "not checked" in cli("run", "first", "in.csv", "--how-many", 1, "--no-check").stdout


def test_a_broken_plugin_is_named_and_the_others_work(install, cli, write):
    install("stranger_broken", "import no_such_module")
    write("in.csv", "source,target\n0,1\n")
    assert "plugin stranger_broken failed to load" in cli("run", "gss", "in.csv").stderr


def test_an_installed_clash_favours_neither_and_can_be_resolved(install):
    install("stranger_rival", STRANGER.replace('"first"', '"gss"'))
    with pytest.raises(PluginError, match="both spanwise_plugins.spanners and stranger_rival"):
        spanwise.sparsify(PATH, "gss")
    assert spanwise.sparsify(PATH, "stranger_rival:gss", how_many=3).verified
    assert spanwise.sparsify(PATH, "greedy").verified


def test_a_private_registry_leaves_the_default_alone():
    registry = Registry()
    registry.register(answering([0, 1, 2]))
    assert len(spanwise.sparsify(PATH, "fixed", registry=registry).links) == 3
    assert "fixed" not in Registry().names("sparsifier") and Registry(installed=False).names("reader") == []


@attrs.frozen
class Seeded(answering([], "seeded")):
    name: ClassVar[str] = "seeded"
    seed: int = 0


def module(**functions):
    made = types.ModuleType("suspect")
    vars(made).update(functions)
    return made


@pytest.mark.parametrize(
    ("plugin", "message"),
    [
        (
            module(spanwise_sparsifier=hookimpl(lambda: [])),
            "no hook 'spanwise_sparsifier'.*spanwise_sparsifiers",
        ),
        (module(spanwise_sparsifiers=lambda: []), "not marked"),
        (module(spanwise_sparsifiers=hookimpl(lambda: [object])), "lacks name, sparsify"),
        (module(spanwise_sparsifiers=hookimpl(lambda: 1 / 0)), "division by zero"),
        (module(spanwise_sparsifiers=hookimpl(lambda: [Seeded])), "parameter 'seed'"),
        (module(spanwise_sparsifiers=hookimpl(lambda: [answering([], "gss")])), "claimed by both"),
        (module(), "none of the hooks"),
    ],
)
def test_faults_are_caught_at_registration(plugin, message):
    with pytest.raises(PluginError, match=message) as caught:
        Registry().register(plugin)
    assert "suspect" in str(caught.value)


@pytest.mark.parametrize(
    "answer",
    [
        None,
        [3],
        [-1],
        [0.5],
        [[0, 1]],
        "01",
        [True],
        spanwise.Selection(routes=[Route(np.array([0, 2]), np.array([0]))]),
    ],
)
def test_a_malformed_answer_names_the_plugin(answer):
    with pytest.raises(PluginError, match="fixed returned a malformed result"):
        spanwise.sparsify(PATH, answering(answer))


def test_a_broken_promise_raises_with_the_result():
    with pytest.raises(spanwise.GuaranteeError, match="0 to 2 at 2 where 1.5 is allowed") as caught:
        spanwise.sparsify(PATH, answering([0, 1]), [0, 2])
    assert caught.value.result.verified is False


def test_routes_become_links_even_where_they_overlap():
    routes = [Route(np.array([0, 1, 2]), np.array([0, 1])), Route(np.array([1, 0]), np.array([0]))]
    result = spanwise.sparsify(PATH, answering(spanwise.Selection(routes=routes)), check=False)
    assert [link.vertices for link in result.links] == [(0, 1, 2), (1, 0)] and result.weight == 2
