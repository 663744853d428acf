"""The kernel cache. Importing a module afresh makes new kernels, which know of earlier ones only from the disk."""

import importlib
import os
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import numba
import numpy as np
import pytest

from spanwise.kernels import cache, kernel
from spanwise.kernels.fingerprint import fingerprint

HEADER = """
import enum, numba, numpy as np
from typing import NamedTuple
from numba.extending import intrinsic, overload, overload_method, register_jitable
from spanwise.kernels import kernel
"""
DOUBLE = "@kernel\ndef g(x): return 2 * x"


class Project:
    """A folder of modules, of which `mine` has the kernel `g`."""

    def __init__(self, folder):
        self.folder, self.names = folder, set()

    def write(self, **modules):
        for name, source in modules.items():
            (self.folder / f"{name}.py").write_text(HEADER + textwrap.dedent(source))
        self.names |= set(modules)

    def load(self, **modules):
        self.write(**modules)
        self.forget()
        importlib.invalidate_caches()
        return importlib.import_module("mine")

    def forget(self):
        for name in self.names:
            sys.modules.pop(name, None)

    def start(self, code, **variables):
        command = [sys.executable, "-B", *(["-c", code] if not code.endswith(".py") else [code])]
        environment = os.environ | {"NUMBA_CACHE_DIR": ""} | variables
        return subprocess.Popen(command, cwd=self.folder, env=environment, text=True, stdout=subprocess.PIPE)

    def run(self, code, **variables):
        return self.start(code, **variables).communicate(timeout=120)[0].strip()

    @property
    def files(self):
        return sorted(self.folder.glob("__pycache__/*"))


@pytest.fixture
def project(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setenv("NUMBA_CACHE_DIR", "")
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    yield (made := Project(tmp_path))
    made.forget()


def was_loaded(compiled):
    return bool(compiled.stats.cache_hits) and not compiled.stats.cache_misses


CALLS_F = "import other\n@kernel\ndef g(x): return other.f(x)"
DEPENDENCIES = {
    "kernel of a module": (CALLS_F, "@kernel\ndef f(x): return x * NUMBER"),
    "kernel two calls away": (CALLS_F, "@numba.njit\ndef h(): return NUMBER\n@kernel\ndef f(x): return h()"),
    "module in a variable": ("import other\n@kernel\ndef g(x):\n m = other\n return m.K", "K = NUMBER"),
    "constant": ("from other import K\n@kernel\ndef g(x): return K", "K = NUMBER"),
    "array": ("from other import K\n@kernel\ndef g(x): return K[1000]", "K = np.zeros(2000); K[1000] = NUMBER"),
    "later global": ("@kernel\ndef g(x): return K\nfrom other import K", "K = NUMBER"),
    "comprehension": ("from other import K\n@kernel\ndef g(x): return [K for _ in range(x)][0]", "K = NUMBER"),
    "default": (CALLS_F, "@kernel\ndef f(x, k=NUMBER): return k"),
    "enum": ("from other import E\n@kernel\ndef g(x): return E.A.value", "class E(enum.IntEnum): A = NUMBER"),
    "closure": ("import other\ndef make(k):\n return kernel(lambda x: k)\ng = make(other.K)", "K = NUMBER"),
    "overload": (CALLS_F, "def f(x): pass\n@overload(f)\ndef _(x): return lambda x: NUMBER"),
    "jitable": (CALLS_F, "@register_jitable\ndef f(x): return NUMBER"),
    "ufunc": (CALLS_F, "@numba.vectorize(['int64(int64)'])\ndef f(x): return NUMBER"),
    "intrinsic": (
        CALLS_F,
        "@intrinsic\ndef f(_, x): return x(x), lambda context, *_: context.get_constant(numba.int64, NUMBER)",
    ),
}


@pytest.mark.parametrize("name", DEPENDENCIES)
def test_a_change_in_another_module_is_noticed(project, name):
    mine, other = DEPENDENCIES[name]
    for number, seen_before in ((2, False), (3, False), (2, True)):
        g = project.load(mine=mine, other=other.replace("NUMBER", str(number))).g
        assert (g(1), was_loaded(g)) == (number, seen_before)


def test_an_overloaded_method_in_a_script_is_noticed(project):
    for number in (2, 3):
        method = f"@overload_method(numba.types.Integer, 'size')\ndef _(x): return lambda x: {number}"
        project.write(script=f"{method}\nprint(kernel(lambda x: x.size())(1))")
        assert project.run("script.py") == str(number)


def test_a_module_may_share_its_name_with_a_standard_one(project):
    for number in (2, 3):
        assert project.load(mine="from this import g", this=f"@kernel\ndef g(): return {number}").g() == number


def test_the_order_of_an_arguments_fields_is_noticed(project):
    for fields, expected in (("a: int; b: int", 1), ("b: int; a: int", 2)):
        project.write(mine="@kernel\ndef g(x): return x[0].a", other=f"class Pair(NamedTuple): {fields}")
        assert project.run("import mine, other; print(mine.g((other.Pair(1, 2),)))") == str(expected)


@pytest.mark.parametrize("change", ["option", "bounds", "numpy", "numba"])
def test_options_settings_and_versions_count(monkeypatch, change):
    def make(**options):
        return kernel(lambda x: x, **options)

    before = fingerprint(make())
    assert fingerprint(make()) == before
    if change == "bounds":
        monkeypatch.setattr(numba.config, "BOUNDSCHECK", not numba.config.BOUNDSCHECK)
    elif change != "option":
        monkeypatch.setattr(sys.modules[change], "__version__", "0.1")
    assert fingerprint(make(allocates=change != "option")) != before


def test_bounds_checks_reach_a_kernel_that_was_cached_without_them(project):
    walk = "from spanwise.kernels import arc\n@kernel\ndef g(graph): return arc(graph, 0, 1)"
    project.write(
        mine=f"{walk}\nfrom spanwise.kernels import Adjacency\nshort = Adjacency(*[np.zeros(2, int)[:1]] * 6)"
    )
    code = "import mine\ntry: print(len(mine.g(mine.short)))\nexcept IndexError: print('caught')"
    assert [project.run(code, NUMBA_BOUNDSCHECK=checks) for checks in "01"] == ["3", "caught"]


def test_a_global_changed_after_compiling_does_not_poison_the_cache(project):
    source = "K = 2\n@kernel\ndef f(x): return K\n@kernel\ndef g(x): return f(x)"
    mine = project.load(mine=source)
    mine.f(1)
    mine.K = 3
    assert mine.g(1) == 2  # Numba has frozen the old value.
    assert project.load(mine=source.replace("2", "3")).g(1) == 3


def test_a_callers_fast_arithmetic_is_not_cached_for_others(project):
    mine = project.load(mine="@kernel\ndef g(x): return (x + 1e30) - 1e30")
    g = mine.g
    numba.njit(fastmath=True)(lambda x: g(x))(1.0)
    assert project.load().g(1.0) == 0


def test_closures_compiled_by_different_processes_stay_apart(project):
    project.write(
        mine="def make(k): return kernel(lambda x: k * x)\n"
        "def add(one, two): return kernel(lambda: 10 * one(1) + two(1))"
    )
    for process in [project.start(f"import mine; mine.make({number})(1)") for number in (2, 3)]:
        process.communicate(timeout=120)
    assert project.run("from mine import *; print(add(make(2), make(3))())") == "23"


@pytest.mark.parametrize("damage", ["empty", "truncated", "one bit", "swapped"])
def test_a_damaged_file_is_replaced(project, damage):
    g = project.load(mine=DOUBLE).g
    g(1), g(1.5)
    contents = [path.read_bytes() for path in project.files]
    for path, own, other in zip(project.files, contents, contents[::-1], strict=True):
        flipped = own[:999] + bytes([own[999] ^ 1]) + own[1000:]
        path.write_bytes({"empty": b"", "truncated": own[:-99], "one bit": flipped, "swapped": other}[damage])
    for mended in (False, True):
        g = project.load().g
        assert (g(1), g(1.25), bool(g.stats.cache_hits)) == (2, 2.5, mended)


def test_cold_processes_at_once_each_keep_their_signature(project):
    project.write(mine=DOUBLE)
    processes = [project.start(f"import mine; print(mine.g({value}))") for value in (1, 1.25, 1)]
    assert [process.communicate(timeout=120)[0].strip() for process in processes] == ["2", "2.5", "2"]
    g = project.load().g
    assert (g(1), g(1.25), was_loaded(g), len(project.files)) == (2, 2.5, True, 2)


def test_a_full_disk_costs_only_time_and_leaves_nothing(project):
    pytest.importorskip("resource")
    project.write(mine=DOUBLE)
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (1024, 1024))"
    assert project.run(f"{limit}; import mine; print(mine.g(1))") == "2" and not project.files


def test_a_cache_folder_may_vanish(project):
    g = project.load(mine=DOUBLE).g
    g(1)
    shutil.rmtree(project.folder / "__pycache__")
    assert g(1.5) == 3 and len(project.files) == 1


def test_the_least_used_versions_and_long_unused_files_go(project, monkeypatch):
    def loads(number):
        g = project.load(mine=f"@kernel\ndef g(): return {number}").g
        g()
        for path in project.files:  # An hour passes.
            os.utime(path, (path.stat().st_mtime - 3600,) * 2)
        return was_loaded(g)

    monkeypatch.setattr(cache, "_VERSIONS_KEPT", 2)
    loads(1)
    renamed, foreign = (project.files[0].with_name(name) for name in ("mine.gone-0-0.kernel", "other.nbc"))
    for path in (renamed, foreign):
        path.touch()
        os.utime(path, (0, 0))
    assert [loads(number) for number in (2, 1, 3, 1, 2)] == [False, True, False, True, False]
    assert len(project.files) == 3 and foreign.exists()


@pytest.mark.parametrize("difference", ["missing class", "new method"])
def test_other_internals_of_numba_mean_no_cache(project, monkeypatch, difference):
    if difference == "missing class":
        monkeypatch.delattr(numba.core.caching, "CompileResultCacheImpl")
    else:
        monkeypatch.setattr(numba.core.caching.NullCache, "lock", print, raising=False)
    assert project.load(mine=DOUBLE).g(1) == 2 and not project.files


def test_every_built_in_kernel_can_be_cached():
    numba.core.registry.cpu_target.target_context.refresh()
    kernels = set()
    for package in map(importlib.import_module, ("spanwise", "spanwise_plugins", "spanwise_evaluators")):
        root = Path(package.__file__).parent
        for path in (path for path in root.rglob("*.py") if "\n@kernel" in path.read_text()):
            module = importlib.import_module(".".join(path.relative_to(root.parent).with_suffix("").parts))
            kernels |= {value for value in vars(module).values() if hasattr(value, "py_func")}
    assert len(kernels) > 50 and len(set(map(fingerprint, kernels))) == len(kernels)


def test_a_kernel_that_calls_a_guarded_one_is_cached(project):
    source = "from spanwise.kernels import find_set\n@kernel\ndef g(parent): return find_set(parent, 1)"
    for seen_before in (False, True):
        g = project.load(mine=source).g
        assert (g(np.zeros(2, np.int64)), was_loaded(g)) == (0, seen_before)
