"""Handing a tuple of arrays to helpers as one pointer.

Numba passes a tuple as every field of every array in it, some two hundred values a call here, and compiling
those calls took longer than compiling the search.

An array that is reached this way must not be read at a negative index: allowing for one slows every read.
"""

import operator
from typing import Any, TypeVar

from numba import extending, types
from numba.core import cgutils, imputils
from numba.core.typing import templates

Arrays = TypeVar("Arrays")
_extending: Any = extending
_types: Any = types
_cgutils: Any = cgutils
_imputils: Any = imputils


def by_reference(arrays: Arrays) -> Arrays:
    """For a kernel to call on a named tuple that it was given. The result has only the fields."""
    return arrays


class _Reference(types.Type):
    def __init__(self, arrays: Any) -> None:
        self.arrays = arrays
        super().__init__(f"{arrays.instance_class.__name__}{arrays._code}")


class _Field(types.Array):
    pass


class _Fields(templates.AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:  # type: ignore[override]
        array = dict(zip(reference.arrays.fields, reference.arrays, strict=True)).get(name)
        return None if array is None else _Field(array.dtype, array.ndim, array.layout, name=f"field {array}")


def _pointer_model(models: Any, reference: _Reference) -> Any:
    pointer = models.lookup(reference.arrays).get_value_type().as_pointer()
    return _extending.models.PrimitiveModel(models, reference, pointer)


def _type_call(_: Any) -> Any:
    return lambda arrays: _Reference(arrays)


def _point_to(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return _cgutils.alloca_once_value(builder, values[0])


def _read_field(context: Any, builder: Any, reference: _Reference, pointer: Any, name: str) -> Any:
    arrays, position = reference.arrays, reference.arrays.fields.index(name)
    for argument in builder.function.args:
        if getattr(argument.type, "pointee", None) == pointer.type.pointee:
            # Nothing writes to the tuple. Unless told so, LLVM reads its fields again after every store.
            argument.add_attribute("noalias")
            argument.attributes.align = 8
            argument.attributes.dereferenceable = context.get_abi_sizeof(context.get_value_type(arrays))
    field = builder.load(_cgutils.gep_inbounds(builder, pointer, 0, position))
    return _imputils.impl_ret_borrowed(context, builder, arrays[position], field)


def _read_item(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    """As if the index were unsigned."""
    array, index = signature.args
    wide: Any = types.intp
    unsigned: Any = types.uintp
    if isinstance(index, types.BaseTuple):
        wide, unsigned = (_types.UniTuple(each, len(index)) for each in (wide, unsigned))
    read = context.get_function(operator.getitem, signature.return_type(array.copy(), unsigned))
    return read(builder, [values[0], context.cast(builder, values[1], index, wide)])


_extending.register_model(_Field)(_extending.models.ArrayModel)
_extending.lower_builtin(operator.getitem, _Field, types.Integer)(_read_item)
_extending.lower_builtin(operator.getitem, _Field, types.BaseTuple)(_read_item)
_extending.register_model(_Reference)(_pointer_model)
_extending.infer_getattr(_Fields)
_extending.type_callable(by_reference)(_type_call)
_extending.lower_builtin(by_reference, types.BaseNamedTuple)(_point_to)
_extending.lower_getattr_generic(_Reference)(_read_field)
