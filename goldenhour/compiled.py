"""What compiled search code shares: the decorators, their cache, and a word when compiling takes a while.

`kernel` marks a function that Python calls. `helper` marks one that only compiled code calls and that
allocates nothing; it is compiled without reference counts, which would otherwise dominate a small function
that takes a tuple of arrays.
"""

import contextlib
import hashlib
import logging
import operator
import os
import re
import tempfile
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import codegen, compiler, event, typed_passes, untyped_passes

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = Path(__file__).parent
_RELATIVE_IMPORT = re.compile(r"^from (\.+)([\w.]*) import (\w*)", re.MULTILINE)
_KERNEL = {"nogil": True, "no_cfunc_wrapper": True, "error_model": "numpy"}
_HELPER = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "error_model": "numpy"}
# They serve closures, `with` blocks, array expressions and literal loops, which no helper has.
_NEEDLESS_PASSES = (
    untyped_passes.WithLifting,
    untyped_passes.InlineClosureLikes,
    untyped_passes.MakeFunctionToJitFunction,
    untyped_passes.InlineInlinables,
    untyped_passes.FindLiterallyCalls,
    untyped_passes.LiteralUnroll,
    untyped_passes.LiteralPropagationSubPipelinePass,
    typed_passes.NopythonRewrites,
)
_numba: Any = numba
_NUMBERS = _numba.types.Number, _numba.types.Boolean
_ON_NUMBERS = {min, max, abs, int, float, bool, *(f for f in vars(operator).values() if callable(f))}
_signatures: dict[object, Any] = {}


def kernel(function: Function) -> Function:
    """Compile `function` on first use, cache it on disk, and run it without the GIL."""
    folder = _cache_folder(Path(function.__code__.co_filename))
    # Numba reads this setting as it decorates, and has no argument for it.
    shared, _numba.config.CACHE_DIR = _numba.config.CACHE_DIR, str(folder or "")
    try:
        return cast(
            Function,
            _numba.njit(cache=folder is not None, pipeline_class=_KernelCompiler, **_KERNEL)(function),
        )
    finally:
        _numba.config.CACHE_DIR = shared


def helper(function: Function) -> Function:
    """Compile `function` into the kernels that call it. Calling it from Python is not possible."""
    return _for_kernels(function, forceinline=False)


def inlined(function: Function) -> Function:
    """A `helper` for inner loops, where passing its arguments would cost more than its work."""
    return _for_kernels(function, forceinline=True)


def _for_kernels(function: Function, *, forceinline: bool) -> Function:
    dispatcher = _numba.njit(pipeline_class=_HelperCompiler, forceinline=forceinline, **_HELPER)(function)
    template_for = dispatcher.get_call_template
    # Numba would compile it again for each constant, and each width of integer, that it is given.
    dispatcher.get_call_template = lambda types, named: template_for(tuple(map(_widened, types)), named)
    return cast(Function, dispatcher)


def _widened(given: Any) -> Any:
    plain = _numba.types.unliteral(given)
    return numba.int64 if isinstance(plain, _numba.types.Integer) and plain.bitwidth < 64 else plain


class _HelperLibrary(codegen.JITCodeLibrary):
    """A helper's code, left for the kernel that links it to optimise.

    Numba would optimise it and make machine code of it again for each caller on the way up to the kernel.
    """

    def _optimize_functions(self, ll_module: Any) -> None:
        generator: Any = self._codegen
        ll_module.data_layout = generator._data_layout
        for function in ll_module.functions:
            if not function.is_declaration:  # Numba would set up every pass for those too
                passes, builder = generator._function_pass_manager()
                passes.run(function, builder)

    def _optimize_final_module(self) -> None:
        self._shared_module = self._final_module.clone()
        for module, linkage in (
            (self._shared_module, "linkonce_odr"),
            (self._final_module, "available_externally"),
        ):
            for function in module.functions:
                if not function.is_declaration and function.linkage.name in ("external", "linkonce_odr"):
                    function.linkage = linkage


class _KernelLibrary(codegen.JITCodeLibrary):
    """The wrapper that unpacks Python's arguments is long and runs once a call, so it is not optimised."""

    def add_ir_module(self, ir_module: Any) -> None:
        for function in ir_module.functions:
            if function.name.startswith("_ZN7cpython"):
                function.attributes.add("noinline")
                function.attributes.add("optnone")
        cast(Any, super()).add_ir_module(ir_module)


class _KernelCompiler(compiler.Compiler):
    library: Any = _KernelLibrary

    def compile_extra(self, func: Any) -> Any:
        state: Any = self.state
        state.library = self.library(state.targetctx.codegen(), func.__qualname__)
        state.library.enable_object_caching()
        with _remembering_signatures():
            return cast(Any, super()).compile_extra(func)


class _HelperCompiler(_KernelCompiler):
    library = _HelperLibrary

    def define_pipelines(self) -> Any:
        (pipeline,) = cast(Any, super()).define_pipelines()
        pipeline.passes = [step for step in pipeline.passes if step[0] not in _NEEDLESS_PASSES]
        return [pipeline]


@contextlib.contextmanager
def _remembering_signatures() -> Iterator[None]:
    """Numba would try every template again for each `+`, `max` or index. It compiles under a lock."""
    builtin = _numba.types.Function
    resolve = builtin.get_call_type

    def remembered(function: Any, context: Any, given: Any, named: Any) -> Any:
        indexes = function.typing_key in (operator.getitem, operator.setitem) and isinstance(
            given[0], _numba.types.Array
        )
        numbers = all(isinstance(each, _NUMBERS) for each in given[indexes:])
        if named or not numbers or function.typing_key not in _ON_NUMBERS:
            return resolve(function, context, given, named)
        if (key := (function, *given)) not in _signatures:
            _signatures[key] = resolve(function, context, given, named)
        return _signatures[key]

    builtin.get_call_type = remembered
    try:
        yield
    finally:
        builtin.get_call_type = resolve


class _Announcer(event.Listener):
    """Hears real compilations only: loading from the cache raises no event."""

    said = False

    def on_start(self, started: Any) -> None:
        if not self.said and started.data["dispatcher"].py_func.__module__.startswith(f"{__package__}."):
            self.said = True
            logging.getLogger(__package__).warning(
                "Compiling the search. This happens once, and can take a minute."
            )

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _Announcer())  # type: ignore[no-untyped-call]


@cache
def _cache_folder(source: Path) -> Path | None:
    """A folder named after all the code that `source` compiles in; Numba itself watches only one file."""
    digest = hashlib.sha256(
        b"".join(path.read_bytes() for path in sorted(_sources(source, {Path(__file__)})))
    )
    user_cache = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "goldenhour")
    for root in (_numba.config.CACHE_DIR, _PACKAGE / "__pycache__", user_cache):
        if root:
            folder = Path(root, "kernels", f"{source.stem}-{digest.hexdigest()[:16]}")
            with contextlib.suppress(OSError):
                folder.mkdir(parents=True, exist_ok=True)
                tempfile.TemporaryFile(dir=folder).close()
                return folder
    return None


def _sources(source: Path, found: set[Path]) -> set[Path]:
    """`source` and every module of its solver package that it imports, directly or not."""
    found.add(source)
    solvers = _PACKAGE / source.relative_to(_PACKAGE).parts[0]
    for dots, module, name in _RELATIVE_IMPORT.findall(source.read_text(encoding="utf-8")):
        target = source.parents[len(dots) - 1].joinpath(*(module or name).split("."))
        for path in (target.with_suffix(".py"), target / "__init__.py"):
            if path not in found and path.is_relative_to(solvers) and path.is_file():
                _sources(path, found)
    return found
